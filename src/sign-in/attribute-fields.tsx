import { Refusal } from '../platform/errors/refusal.js';
import { Parameters } from '../platform/http/parameters.js';
import { Field } from '../platform/pages/form.js';
import { usePage } from '../platform/pages/page-context.js';
import { attributeField, attributesIn } from '../users/attributes/attribute-values.js';
import { Attribute, type AttributeValue } from '../users/attributes/attribute.entity.js';

interface AttributeFieldsProps {
  attributes: Attribute[];
  /** As stored, or as typed. */
  values: Record<string, unknown>;
  refusal?: Refusal;
}

/** What a form with `AttributeFields` has sent. An empty field clears its value. */
export function readAttributes(attributes: Attribute[], form: Parameters): Record<string, unknown> {
  const texts = attributes.map(
    ({ name }) => [attributeField(name), form.optional(attributeField(name)) ?? null] as const,
  );
  return attributesIn(attributes, Object.fromEntries(texts));
}

export function attributeText(value: unknown): string {
  return [(value ?? []) as AttributeValue].flat().join(', ');
}

/** The inputs for attributes that a user may write, at sign-up, at sign-in and in their profile. */
export function AttributeFields({ attributes, values, refusal }: AttributeFieldsProps) {
  const { t } = usePage();
  const choicesOf = ({ type, allowedValues }: Attribute, value: string) => {
    if (type === 'boolean') return { '': '', true: t('Yes'), false: t('No') };
    if (type === 'list' || allowedValues.length === 0) return undefined;
    return Object.fromEntries(['', ...allowedValues, value].map((choice) => [choice, choice]));
  };
  const hintOf = ({ type, allowedValues }: Attribute) => {
    if (type === 'date') return t('Such as 1990-12-31.');
    return type === 'list'
      ? `${t('Separate several by commas.')} ${allowedValues.join(', ')}`
      : undefined;
  };
  return (
    <>
      {attributes.map((attribute) => {
        const value = attributeText(values[attribute.name]);
        return (
          <Field
            name={attributeField(attribute.name)}
            label={attribute.label ?? attribute.name}
            autocomplete="off"
            choices={choicesOf(attribute, value)}
            hint={hintOf(attribute)}
            optional={!attribute.required}
            {...{ value, refusal }}
          />
        );
      })}
    </>
  );
}

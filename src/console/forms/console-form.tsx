import type { ComponentChildren } from 'preact';
import type { Permission } from '../../access/permissions.js';
import { inWords } from '../../platform/errors/message.js';
import { Form } from '../../platform/pages/form.js';
import { capitalised } from '../../platform/validation/dto-fields.js';
import { type Rejection, useConsole } from '../console-context.js';
import { RefusalAlert } from '../refusal-alert.js';
import { Control } from './control.js';
import { type FormField, shownFields, storedTexts, typedTexts } from './form-fields.js';

interface ConsoleFormProps {
  action: string;
  fields: readonly FormField[];
  /** What the fields show at first, by name. */
  values?: object;
  button?: string;
  /** Whoever lacks it sees the values and cannot change them. */
  permission?: Permission;
}

function useRejection(action: string): Rejection | undefined {
  const { path, rejection } = useConsole();
  return path === action ? rejection : undefined;
}

export function ConsoleForm({
  action,
  fields,
  values = {},
  button = 'Save',
  permission,
}: ConsoleFormProps) {
  const { may } = useConsole();
  const locked = permission !== undefined && !may(permission);
  const rejection = useRejection(action);
  const faults = rejection?.refusal.details.fields ?? [];
  const problemOf = ({ name, label }: FormField) => {
    const fault = faults.find(({ field }) => field === name);
    return fault && capitalised(inWords(fault, 'en', label));
  };
  return (
    <Form action={action} hidden={shownFields(fields, values, rejection?.body)}>
      {rejection && !fields.some(problemOf) && <RefusalAlert refusal={rejection.refusal} />}
      <fieldset class="fields" disabled={locked}>
        {fields.map((field) => (
          <Control
            field={field}
            id={`${action}-${field.name}`.slice(1).replace(/\W/g, '-')}
            texts={rejection ? typedTexts(field, rejection.body) : storedTexts(field, values)}
            problem={problemOf(field)}
          />
        ))}
      </fieldset>
      {!locked && <button type="submit">{button}</button>}
    </Form>
  );
}

/** A form that stays folded until it is wanted or refused. */
export function FoldedForm({ summary, ...form }: ConsoleFormProps & { summary: string }) {
  const { may } = useConsole();
  const rejection = useRejection(form.action);
  if (form.permission && !may(form.permission)) return null;
  return (
    <details class="folded" open={rejection !== undefined}>
      <summary>{summary}</summary>
      <ConsoleForm button="Add" {...form} />
    </details>
  );
}

export function ActionButton({
  action,
  danger,
  children,
}: {
  action: string;
  danger?: boolean;
  children: ComponentChildren;
}) {
  return (
    <Form action={action}>
      <button type="submit" class={danger ? 'quiet risky' : 'quiet'}>
        {children}
      </button>
    </Form>
  );
}

const UPPER_LIMITS = ['maximum', 'maxLength', 'maxItems', 'maxProperties'];
const LOWER_LIMITS = ['minimum', 'minLength', 'minItems', 'minProperties'];

export const missingFrom = (after, before) => before.filter((item) => !after.includes(item));

/** A node of an OpenAPI document or JSON Schema, with `$ref` and `allOf` worked in. */
export function resolved(node, document) {
  const { $ref, allOf = [], ...own } = node;
  const target = $ref
    ?.split('/')
    .slice(1)
    .reduce((parent, name) => parent[name], document);
  const parts = [...(target ? [target] : []), ...allOf].map((part) => resolved(part, document));
  if (parts.length === 0) return own;
  const all = [...parts, own];
  const merged = Object.assign({}, ...all);
  if (merged.properties) {
    merged.properties = Object.assign({}, ...all.map(({ properties }) => properties));
    merged.required = all.flatMap(({ required = [] }) => required);
  }
  return merged;
}

const choicesOf = (schema) => schema.oneOf ?? schema.anyOf;
const typesOf = ({ type, nullable }) => type && [type, nullable ? 'null' : []].flat();

/** Types that `narrow` allows and `wide` does not. No type at all allows anything. */
function typesBeyond(wide, narrow) {
  const allowed = typesOf(wide);
  if (!allowed) return [];
  if (allowed.includes('number')) allowed.push('integer');
  return missingFrom(allowed, typesOf(narrow) ?? ['anything']);
}

function inputBreaks(before, after) {
  const isTighter = (name, sign) =>
    name in after && (!(name in before) || Math.sign(after[name] - before[name]) === sign);
  return [
    ...typesBeyond(after, before).map((type) => `no longer takes ${type}`),
    ...missingFrom(before.required ?? [], after.required ?? []).map((name) => `requires ${name}`),
    ...(after.enum && !before.enum ? ['takes only listed values'] : []),
    ...[
      ...UPPER_LIMITS.filter((name) => isTighter(name, -1)),
      ...LOWER_LIMITS.filter((name) => isTighter(name, 1)),
    ].map((name) => `has a tighter ${name}`),
    ...('default' in before && JSON.stringify(before.default) !== JSON.stringify(after.default)
      ? ['has another default']
      : []),
  ];
}

function outputBreaks(before, after) {
  return [
    ...typesBeyond(before, after).map((type) => `may now be ${type}`),
    ...missingFrom(after.required ?? [], before.required ?? [])
      .filter((name) => after.properties?.[name])
      .map((name) => `may leave out ${name}`),
  ];
}

/**
 * What stops working for someone who sends (`input`) or reads (`output`) what the first schema
 * describes, once the second one holds. `documents` are the two that their references point into.
 */
export function schemaBreaks(direction, schemas, place, documents = schemas) {
  function compare(oldNode, newNode, path, above) {
    if (above.includes(oldNode)) return [];
    if (!newNode) return [`${path} is gone`];
    const [before, after] = [resolved(oldNode, documents[0]), resolved(newNode, documents[1])];
    const within = (a, b, step) => compare(a, b, path + step, [...above, oldNode]);

    if (choicesOf(before) || choicesOf(after)) {
      return (choicesOf(before) ?? [before]).flatMap((choice) => {
        const tries = (choicesOf(after) ?? [after]).map((other) => within(choice, other, ''));
        return tries.toSorted((a, b) => a.length - b.length)[0];
      });
    }
    const own = [
      ...(direction === 'input' ? inputBreaks : outputBreaks)(before, after),
      ...(after.enum ? missingFrom(after.enum, before.enum ?? []) : []).map(
        (value) => `lost the value ${value}`,
      ),
    ];
    const others = before.additionalProperties;
    return [
      ...own.map((text) => `${path} ${text}`),
      ...['properties', 'patternProperties'].flatMap((kind) =>
        Object.entries(before[kind] ?? {}).flatMap(([name, field]) =>
          within(field, after[kind]?.[name], `.${name}`),
        ),
      ),
      ...(before.items ? within(before.items, after.items, '[]') : []),
      ...(typeof others === 'object' ? within(others, after.additionalProperties, '.*') : []),
    ];
  }
  return compare(schemas[0], schemas[1], place, []);
}

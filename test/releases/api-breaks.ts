import { missingFrom, resolved, schemaBreaks } from './schema-breaks.js';

/** By method and path, such as `GET /api/user`. */
export function operationsOf(document) {
  return new Map(
    Object.entries(document.paths).flatMap(([path, { parameters = [], ...item }]) =>
      Object.entries(item)
        .filter(([, operation]) => operation.responses)
        .map(([method, operation]) => [
          `${method.toUpperCase()} ${path}`,
          { ...operation, parameters: [...parameters, ...(operation.parameters ?? [])] },
        ]),
    ),
  );
}

function contentBreaks(direction, [before, after], place, documents) {
  return Object.entries(before.content ?? {}).flatMap(([type, { schema = {} }]) => {
    const now = after.content?.[type];
    if (!now) return [`${place} is no longer ${type}`];
    return schemaBreaks(direction, [schema, now.schema ?? {}], place, documents);
  });
}

function parameterBreaks(operations, place, documents) {
  const [before, after] = operations.map(({ parameters }, side) =>
    Object.fromEntries(
      parameters
        .map((parameter) => resolved(parameter, documents[side]))
        .map((parameter) => [`${parameter.in} ${parameter.name}`, parameter]),
    ),
  );
  return [
    ...Object.entries(before).flatMap(([name, { schema = {} }]) =>
      schemaBreaks('input', [schema, after[name]?.schema], `${place} ${name}`, documents),
    ),
    ...Object.keys(after)
      .filter((name) => after[name].required && !before[name]?.required)
      .map((name) => `${place} requires ${name}`),
  ];
}

function bodyBreaks(operations, place, documents) {
  const bodies = operations.map(({ requestBody = {} }, side) =>
    resolved(requestBody, documents[side]),
  );
  return [
    ...(bodies[1].required && !bodies[0].required ? [`${place} requires a body`] : []),
    ...contentBreaks('input', bodies, `${place} body`, documents),
  ];
}

function responseBreaks([before, after], place, documents) {
  return Object.keys(before.responses).flatMap((status) => {
    if (!after.responses[status]) return [`${place} ${status} is gone`];
    const replies = [before, after].map(({ responses }, side) =>
      resolved(responses[status], documents[side]),
    );
    const [oldHeaders, newHeaders] = replies.map(({ headers = {} }) => Object.keys(headers));
    return [
      ...missingFrom(newHeaders, oldHeaders).map((name) => `${place} ${status} lost ${name}`),
      ...contentBreaks('output', replies, `${place} ${status}`, documents),
    ];
  });
}

function credentialBreaks(operations, place, documents) {
  const [before, after] = operations.map((operation, side) => {
    const ways = operation.security ?? documents[side].security ?? [];
    return (ways.length > 0 ? ways : [{}]).map((way) => JSON.stringify(way));
  });
  return missingFrom(after, before).map((way) => `${place} no longer admits ${way}`);
}

/** What stops working for a client of the first OpenAPI document, at a server of the second. */
export function apiBreaks(...documents) {
  const [before, after] = documents.map(operationsOf);
  return [...before].flatMap(([place, operation]) => {
    if (!after.has(place)) return [`${place} is gone`];
    const both = [operation, after.get(place)];
    const isRenamed = both[0].operationId !== both[1].operationId;
    return [
      // Generated clients name their methods by it.
      ...(isRenamed ? [`${place} is no longer called ${operation.operationId}`] : []),
      ...[parameterBreaks, bodyBreaks, responseBreaks, credentialBreaks].flatMap((breaks) =>
        breaks(both, place, documents),
      ),
    ];
  });
}

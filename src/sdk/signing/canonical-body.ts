/** A body that is nested deeper would be a way to exhaust the stack. */
const MAX_DEPTH = 64;

function write(value: unknown, depth: number): string {
  if (depth > MAX_DEPTH) throw new RangeError(`A signed body may be ${MAX_DEPTH} levels deep.`);
  if (typeof value === 'string') return JSON.stringify(value);
  // JSON.stringify would write a number that overflowed as `null`.
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return `<${Buffer.from(value).toString('base64')}>`;
  if (Array.isArray(value)) return `[${value.map((item) => write(item, depth + 1)).join(',')}]`;
  const members = Object.entries(value).map(
    ([name, member]) => `${JSON.stringify(name)}:${write(member, depth + 1)}`,
  );
  return `{${members.toSorted().join(',')}}`;
}

/** One text for each parsed body, whatever the order of its members. */
export function canonicalBody(body: unknown): string {
  return write(body, 0);
}

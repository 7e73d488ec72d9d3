import type { DataSource } from 'typeorm';

/** An entity from its row as PostgreSQL's `to_json` writes it. */
export function entityFrom<T extends object>(
  source: DataSource,
  entity: new () => T,
  row: Record<string, unknown>,
): T {
  const fields = source.getMetadata(entity).columns.map(({ propertyName, databaseName, type }) => {
    const value = row[databaseName];
    if (typeof value !== 'string') return [propertyName, value];
    if (type === 'bytea') return [propertyName, Buffer.from(value.slice(2), 'hex')];
    return [propertyName, type === 'timestamptz' ? new Date(value) : value];
  });
  return Object.fromEntries(fields) as T;
}

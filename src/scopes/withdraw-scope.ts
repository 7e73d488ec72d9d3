import type { EntityManager } from 'typeorm';

/**
 * Takes a scope from every row that holds it. Where it was the last to narrow another scope,
 * that one goes too, or the row would open more than before.
 */
export function withdrawScope(
  tx: EntityManager,
  table: 'grants' | 'consents' | 'access_keys',
  name: string,
): Promise<unknown> {
  return tx.query(
    `UPDATE ${table} t
        SET scopes = ARRAY(
              SELECT held FROM unnest(t.scopes) AS held
               WHERE held <> $1
                 AND ARRAY[$1] <> ARRAY(SELECT s.name FROM scopes s
                                         WHERE s.name = ANY(t.scopes) AND held = ANY(s.narrows)))
      WHERE $1::text = ANY(t.scopes)`,
    [name],
  );
}

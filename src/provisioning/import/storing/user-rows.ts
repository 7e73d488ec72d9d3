import { randomUUID } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { codeOf } from '../../../platform/errors/system.error.js';
import { User } from '../../../users/user.entity.js';
import { overtaken } from './clashes.js';

const UNIQUE_VIOLATION = '23505';

const ROLES =
  'INSERT INTO user_roles (holder_id, role) SELECT * FROM unnest($1::text[], $2::text[])';
const GROUPS =
  'INSERT INTO group_members (user_id, group_name) SELECT * FROM unnest($1::text[], $2::text[])';
const FACTORS = `
  INSERT INTO factors (user_id, sealed_secret, id, kind, counter, created_at)
  SELECT *, 'totp', 0, now() FROM unnest($1::text[], $2::text[], $3::text[])`;

export interface UserRow {
  user: Partial<User> & { id: string };
  roles: string[];
  groups: string[];
  sealedKeys: string[];
}

function insertUsersSql(tx: EntityManager): string {
  const { columns } = tx.dataSource.getMetadata(User);
  const valueOf = (name: string) =>
    name.endsWith('At') ? `coalesce("${name}", now())` : `"${name}"`;
  return `
    INSERT INTO users (${columns.map(({ databaseName }) => databaseName).join()})
    SELECT ${columns.map(({ propertyName }) => valueOf(propertyName)).join()}
    FROM json_to_recordset($1)
      AS given (${columns.map(({ propertyName, type }) => `"${propertyName}" ${String(type)}`).join()})`;
}

/** One statement for each table, however many the users are. */
export async function insertUsers(tx: EntityManager, rows: UserRow[]): Promise<void> {
  if (rows.length === 0) return;
  await tx
    .query(insertUsersSql(tx), [JSON.stringify(rows.map(({ user }) => user))])
    .catch((error: unknown) => {
      throw codeOf(error) === UNIQUE_VIOLATION ? overtaken() : error;
    });
  const pairs = (list: 'roles' | 'groups' | 'sealedKeys') => [
    rows.flatMap((row) => row[list].map(() => row.user.id)),
    rows.flatMap((row) => row[list]),
  ];
  await tx.query(ROLES, pairs('roles'));
  await tx.query(GROUPS, pairs('groups'));
  const factors = pairs('sealedKeys');
  await tx.query(FACTORS, [...factors, factors[0]!.map(() => randomUUID())]);
}

import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { MFA, WALLET } from '../access/assurance.js';
import { ADMIN_PERMISSIONS } from '../access/permissions.js';
import { Database, Statement } from '../platform/database/database.js';
import type { RoleSpelling } from './roles/role.entity.js';

export interface Memberships {
  roles: string[];
  permissions: string[];
  bareRoles: string[];
  /** Of the roles that have a name of their own in tokens. */
  spellings: RoleSpelling[];
  groups: string[];
  regions: { id: number; name: string; ambassador: boolean }[];
}

// A team's member belongs to its organisation too.
const OF_USER = new Statement<Memberships>(`
  WITH joined AS (
    SELECT DISTINCT unnest(array_remove(ARRAY[g.name, g.organisation], NULL)) AS name
      FROM group_members m JOIN groups g ON g.name = m.group_name
     WHERE m.user_id = $1
  ), held AS (
    SELECT name, permissions, built_in, token_name, token_name_clients FROM roles
     WHERE name IN (SELECT role FROM user_roles WHERE holder_id = $1
                     UNION
                    SELECT role FROM group_roles WHERE holder_id IN (SELECT name FROM joined))
  )
  SELECT ARRAY(SELECT name FROM held ORDER BY 1) AS roles,
         ARRAY(SELECT DISTINCT unnest(permissions) FROM held ORDER BY 1) AS permissions,
         ARRAY(SELECT name FROM held WHERE permissions = '{}' AND NOT built_in) AS "bareRoles",
    ARRAY(SELECT json_build_object('name', name, 'tokenName', token_name, 'tokenNameClients', token_name_clients)
          FROM held WHERE token_name IS NOT NULL) AS spellings,
         ARRAY(SELECT name FROM joined ORDER BY 1) AS groups,
         (SELECT coalesce(json_agg(json_build_object('id', r.id, 'name', r.name, 'ambassador', m.ambassador) ORDER BY r.id), '[]')
            FROM region_members m JOIN regions r ON r.id = m.region_id
           WHERE m.user_id = $1) AS regions`);

/**
 * SQL: whether the user holds a role, directly or through a group, that requires a second factor
 * of a sign-in by these methods. An admin's does after a wallet, whose QR code may be a stranger's.
 */
export function roleNeedsSecondFactorSql(userId: string, amr: string): string {
  return `
    EXISTS (SELECT FROM roles strict
             WHERE (strict.require_second_factor
                    OR '${WALLET}' = ANY(${amr}) AND strict.permissions && '{${ADMIN_PERMISSIONS.join()}}')
               AND (EXISTS (SELECT FROM user_roles ur
                             WHERE ur.holder_id = ${userId} AND ur.role = strict.name)
                 OR EXISTS (SELECT FROM group_members gm
                              JOIN groups team ON team.name = gm.group_name
                              JOIN group_roles gr ON gr.holder_id IN (team.name, team.organisation)
                             WHERE gm.user_id = ${userId} AND gr.role = strict.name)))`;
}

/**
 * SQL: whether the sign-in behind a session or grant is enough for the roles that its user holds
 * now. So a promotion gives nothing to a browser or token that had one factor.
 */
export function satisfiesRolesSql(row: string): string {
  return `('${MFA}' = ANY(${row}.amr) OR NOT ${roleNeedsSecondFactorSql(`${row}.user_id`, `${row}.amr`)})`;
}

@Injectable()
export class MembershipRepository {
  constructor(private readonly database: Database) {}

  /** Everything that a user belongs to and holds, in one query however much it is. */
  async of(userId: string, tx?: EntityManager): Promise<Memberships> {
    const [memberships] = await this.database.run(OF_USER, [userId], tx);
    return memberships!;
  }
}

import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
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

@Injectable()
export class MembershipRepository {
  constructor(private readonly database: Database) {}

  /** Everything that a user belongs to and holds, in one query however much it is. */
  async of(userId: string, tx?: EntityManager): Promise<Memberships> {
    const [memberships] = await this.database.run(OF_USER, [userId], tx);
    return memberships!;
  }
}

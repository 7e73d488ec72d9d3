import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DID_CLAIM } from '../../scopes/claim-names.js';
import { Database, Statement } from '../../platform/database/database.js';
import { ClaimSource } from '../../claims/claims.service.js';
import { Role } from '../../users/roles/role.entity.js';

const FIRST_WALLET = new Statement<{ did: string }>(`
  SELECT profile #>> '{extraData,did}' AS did FROM identities
  WHERE user_id = $1 AND provider_id = 'wallet' ORDER BY created_at LIMIT 1`);

const ROLES_OF_LINKED = `
  r.name IN (SELECT role FROM user_roles JOIN identities ON user_id = holder_id WHERE provider_id = :id
             UNION SELECT role FROM identities
               JOIN group_members USING (user_id) JOIN groups ON groups.name = group_name
               JOIN group_roles ON holder_id IN (groups.name, groups.organisation)
             WHERE provider_id = :id)`;

@Injectable()
export class IdentityRepository {
  constructor(private readonly database: Database) {}

  /** Of the wallet linked first, so that linking another does not change what apps know. */
  @ClaimSource(DID_CLAIM)
  async didOf(userId: string): Promise<string | undefined> {
    return (await this.database.run(FIRST_WALLET, [userId]))[0]?.did;
  }

  /** What the users who have linked the provider hold between them. */
  rolesOfLinked(tx: EntityManager, id: string): Promise<Role[]> {
    return tx.createQueryBuilder(Role, 'r').where(ROLES_OF_LINKED, { id }).getMany();
  }
}

import { Injectable } from '@nestjs/common';
import { loss } from '../../console/loss.repository.js';
import { Losses } from '../../console/removal.js';
import { Database, Statement } from '../../platform/database/database.js';
import { Domain } from './domain.entity.js';

export interface DomainSnapshot {
  domains: Domain[];
  scopeNames: string[];
}

const SNAPSHOT = new Statement<DomainSnapshot>(`
  SELECT ARRAY(SELECT name FROM scopes) AS "scopeNames",
         ARRAY(SELECT to_json(d)
                 FROM (SELECT id, name, description, schema, schema_version AS "schemaVersion",
                              built_in AS "builtIn"
                         FROM preference_domains) d
                ORDER BY d.id) AS domains`);

@Injectable()
@Losses([
  loss('domain', 'Users who keep preferences in it', 'users:read')`
    SELECT username FROM users
    WHERE id IN (SELECT user_id FROM preference_atoms WHERE domain_id = $1)`,
])
export class DomainRepository {
  constructor(private readonly database: Database) {}

  async snapshot(): Promise<DomainSnapshot> {
    return (await this.database.one(SNAPSHOT))!;
  }
}

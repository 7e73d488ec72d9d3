import { Injectable } from '@nestjs/common';
import { SCOPE_REVISION_SQL } from '../../clients/scopes/scope-catalogs.js';
import { Database, Statement } from '../../platform/database/database.js';
import { digest } from '../../platform/sealing/secrets.js';
import { type Profile, PROFILE_SQL } from '../../users/profile.js';
import type { AccessKey } from './access-key.entity.js';

export const ACCESS_KEY_PREFIX = 'postern_ak_';

export type LiveAccessKey = Pick<
  AccessKey,
  'id' | 'name' | 'scopes' | 'createdAt' | 'expiresAt'
> & { user: Profile; revision: number };

// The time of the last use is written at most once a minute.
const USE = new Statement<LiveAccessKey>(`
  WITH live AS (
    SELECT k.id, k.name, k.scopes, k.created_at AS "createdAt", k.expires_at AS "expiresAt",
           ${PROFILE_SQL} AS user, ${SCOPE_REVISION_SQL} AS revision
      FROM access_keys k JOIN users u ON u.id = k.user_id
     WHERE k.key_hash = $1 AND k.client_id IS NOT DISTINCT FROM $2
       AND coalesce(k.expires_at > now(), true) AND NOT u.disabled
  ), noted AS (
    UPDATE access_keys
       SET last_used_at = now()
     WHERE id = (SELECT id FROM live) AND coalesce(last_used_at < now() - interval '1 minute', true)
  )
  SELECT * FROM live`);

@Injectable()
export class AccessKeyRepository {
  constructor(private readonly database: Database) {}

  /** The key, if it is good and was made for this client, or with null for Postern's API. */
  async use(key: string, clientId: string | null): Promise<LiveAccessKey | undefined> {
    return (await this.database.run(USE, [digest(key), clientId]))[0];
  }
}

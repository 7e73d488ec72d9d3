import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../database/database.js';
import { Refusal } from '../errors/refusal.js';
import { Every } from '../jobs/periodic.js';
import { RequestKey } from './request-key.entity.js';

/** An attempt's right to carry a request out. */
export type RequestClaim = Pick<RequestKey, 'id' | 'attempt'> & { committed?: boolean };

export type EarlierRequest = Pick<RequestKey, 'fingerprint' | 'reply' | 'committed'> & {
  isLive: boolean;
};

/** After this, an attempt that has changed nothing counts as lost, and the next takes over. */
const ATTEMPT_SECONDS = 30;

const CLAIM = new Statement(`
  INSERT INTO request_keys AS k (id, attempt, fingerprint, committed, live_until, expires_at)
  VALUES ($1, $2, $3, false, now() + interval '${ATTEMPT_SECONDS} seconds', now() + make_interval(secs => $4))
  ON CONFLICT (id) DO UPDATE
  SET attempt = $2, fingerprint = $3, committed = false, reply = NULL,
      live_until = excluded.live_until, expires_at = excluded.expires_at
  WHERE k.expires_at < now() OR NOT k.committed AND k.live_until < now()
  RETURNING 1`);

const EARLIER = new Statement<EarlierRequest>(`
  SELECT fingerprint, reply, committed, live_until > now() AS "isLive" FROM request_keys WHERE id = $1`);

const COMMIT = new Statement(
  'UPDATE request_keys SET committed = true WHERE id = $1 AND attempt = $2 RETURNING 1',
);

const KEEP = new Statement(`
  UPDATE request_keys SET committed = true, reply = $3, live_until = now() + make_interval(secs => $4)
  WHERE id = $1 AND attempt = $2`);

const RELEASE = new Statement(
  'DELETE FROM request_keys WHERE id = $1 AND attempt = $2 AND NOT committed',
);

const FORGET_REPLIES = new Statement(
  'UPDATE request_keys SET reply = NULL WHERE reply IS NOT NULL AND live_until < now()',
);

@Injectable()
export class RequestKeyRepository {
  constructor(private readonly database: Database) {}

  @Every({ seconds: 60, name: 'forget old replies' })
  async forgetReplies(): Promise<void> {
    await this.database.run(FORGET_REPLIES);
  }

  /** False while another attempt has the request, or has carried it out. */
  async claim(
    { id, attempt }: RequestClaim,
    fingerprint: Buffer,
    keptSeconds: number,
  ): Promise<boolean> {
    return (await this.database.run(CLAIM, [id, attempt, fingerprint, keptSeconds])).length > 0;
  }

  async find(id: Buffer): Promise<EarlierRequest | undefined> {
    return (await this.database.run(EARLIER, [id]))[0];
  }

  /** In the change's own transaction, so that no crash leaves it both done and open to a repeat. */
  async commit(tx: EntityManager, claim: RequestClaim): Promise<void> {
    if ((await this.database.run(COMMIT, [claim.id, claim.attempt], tx)).length === 0)
      throw new Refusal('conflict', 'A repeat of this request has taken over.');
    claim.committed = true;
  }

  async keep({ id, attempt }: RequestClaim, reply: Buffer, seconds: number): Promise<void> {
    await this.database.run(KEEP, [id, attempt, reply, seconds]);
  }

  /** Lets the request be tried again, unless its change was committed. */
  async release({ id, attempt }: RequestClaim): Promise<void> {
    await this.database.run(RELEASE, [id, attempt]);
  }
}

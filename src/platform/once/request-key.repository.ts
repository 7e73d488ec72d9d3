import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, IsNull, Not, Repository } from 'typeorm';
import { Database, Statement } from '../database/database.js';
import { inFuture } from '../database/find.js';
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

const KEEP = new Statement(`
  UPDATE request_keys SET committed = true, reply = $3, live_until = now() + make_interval(secs => $4)
  WHERE id = $1 AND attempt = $2`);

@Injectable()
export class RequestKeyRepository {
  constructor(
    @InjectRepository(RequestKey) private readonly keys: Repository<RequestKey>,
    private readonly database: Database,
  ) {}

  @Every({ seconds: 60, name: 'forget old replies' })
  async forgetReplies(): Promise<void> {
    await this.keys.update({ reply: Not(IsNull()), liveUntil: Not(inFuture()) }, { reply: null });
  }

  /** False while another attempt has the request, or has carried it out. */
  claim({ id, attempt }: RequestClaim, fingerprint: Buffer, keptSeconds: number): Promise<boolean> {
    return this.database.any(CLAIM, [id, attempt, fingerprint, keptSeconds]);
  }

  find(id: Buffer): Promise<EarlierRequest | undefined> {
    return this.database.one(EARLIER, [id]);
  }

  /** In the change's own transaction, so that no crash leaves it both done and open to a repeat. */
  async commit(tx: EntityManager, claim: RequestClaim): Promise<void> {
    const { id, attempt } = claim;
    if (!(await tx.update(RequestKey, { id, attempt }, { committed: true })).affected)
      throw new Refusal('conflict', 'once.taken_over');
    claim.committed = true;
  }

  async keep({ id, attempt }: RequestClaim, reply: Buffer, seconds: number): Promise<void> {
    await this.database.run(KEEP, [id, attempt, reply, seconds]);
  }

  /** Lets the request be tried again, unless its change was committed. */
  async release({ id, attempt }: RequestClaim): Promise<void> {
    await this.keys.delete({ id, attempt, committed: false });
  }
}

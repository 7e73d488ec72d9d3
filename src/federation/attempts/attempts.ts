import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Database, Statement } from '../../platform/database/database.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { digest, newSecret } from '../../platform/sealing/secrets.js';
import { secondsFromNow } from '../../platform/time.js';
import { Attempt } from './attempt.entity.js';
import { BrowserKeys } from './browser-keys.js';

const LIFETIME = 1200;

const SPEND = new Statement(`
  UPDATE federation_attempts SET spent = true
   WHERE token_hash = $1 AND NOT spent AND expires_at > now()
  RETURNING 1`);

/** In a table, since an app's request fits neither a cookie nor the `state` that X allows. */
@Injectable()
export class Attempts {
  constructor(
    private readonly database: Database,
    private readonly browsers: BrowserKeys,
    private readonly sealer: Sealer,
  ) {}

  /** Returns the token by which this browser, and no other, gets `value` back. */
  async keep<T>(reply: FastifyReply, kind: Seal<T>, value: T): Promise<string> {
    const token = newSecret();
    await this.database.manager.insert(Attempt, {
      tokenHash: digest(token),
      browserHash: digest(this.browsers.ensure(reply)),
      sealed: this.sealer.seal(kind, value),
      spent: false,
      expiresAt: secondsFromNow(LIFETIME),
    });
    return token;
  }

  /** Also one that is spent or has just expired. */
  async find<T>(request: FastifyRequest, kind: Seal<T>, token: string): Promise<T | undefined> {
    const browser = this.browsers.of(request);
    const attempt =
      browser &&
      (await this.database.manager.findOneBy(Attempt, {
        tokenHash: digest(token),
        browserHash: digest(browser),
      }));
    return attempt ? this.sealer.open(kind, attempt.sealed) : undefined;
  }

  /** Only one caller wins. */
  async spend(token: string): Promise<boolean> {
    return (await this.database.run(SPEND, [digest(token)])).length > 0;
  }
}

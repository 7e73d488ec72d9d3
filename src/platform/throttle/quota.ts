import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Settings } from '../config/settings.js';
import { Database, Statement } from '../database/database.js';
import { keyOf, type Limit, tooMany } from './throttle.js';

const COUNT = new Statement<{ used: number; reset: number; seconds: number }>(`
  INSERT INTO throttle_counters AS c (key, strikes, struck_at, expires_at)
  VALUES ($1, 1, now(), now() + make_interval(secs => $2))
  ON CONFLICT (key) DO UPDATE
     SET strikes = CASE WHEN c.expires_at > now() THEN c.strikes + 1 ELSE 1 END,
         struck_at = now(),
         expires_at = CASE WHEN c.expires_at > now() THEN c.expires_at ELSE excluded.expires_at END
  RETURNING strikes AS used,
            ceil(extract(epoch FROM expires_at))::float8 AS reset,
            ceil(extract(epoch FROM expires_at - now()))::int AS seconds`);

export const QUOTA_HEADERS = {
  'X-RateLimit-Limit': 'Requests allowed in a window.',
  'X-RateLimit-Remaining': 'Requests left in this window.',
  'X-RateLimit-Reset': 'When this window ends, in seconds since 1970.',
};

/** A fixed number of requests in each window, which the caller can follow in the reply's headers. */
@Injectable()
export class Quota {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Counts one request. Past the allowance, refuses until the window ends. */
  async spend(limit: Limit, who: string, reply: FastifyReply): Promise<void> {
    if (!this.settings.rateLimits) return;
    const [counter] = await this.database.run(COUNT, [keyOf(limit, who), limit.window]);
    const { used, reset, seconds } = counter!;
    const exposed = [reply.getHeader('access-control-expose-headers') ?? []].flat();
    reply.headers({
      'x-ratelimit-limit': limit.allowance,
      'x-ratelimit-remaining': Math.max(0, limit.allowance - used),
      'x-ratelimit-reset': reset,
      'access-control-expose-headers': [...exposed, ...Object.keys(QUOTA_HEADERS)].join(', '),
    });
    if (used > limit.allowance) throw tooMany(limit, seconds);
  }
}

import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../platform/database/database.js';

export interface SignInDay {
  /** In UTC, as `2026-12-31`. */
  day: string;
  succeeded: number;
  failed: number;
}

const BY_DAY = new Statement<SignInDay>(`
  SELECT to_char(day, 'YYYY-MM-DD') AS day,
         count(*) FILTER (WHERE action = 'user.signed_in')::int AS succeeded,
         count(*) FILTER (WHERE action = 'user.sign_in_failed')::int AS failed
  FROM generate_series($1::int - 1, 0, -1) AS ago
  CROSS JOIN LATERAL (SELECT date_trunc('day', now() AT TIME ZONE 'UTC') - ago * interval '1 day' AS day) AS d
  LEFT JOIN audit_events
    ON at >= day AT TIME ZONE 'UTC' AND at < (day + interval '1 day') AT TIME ZONE 'UTC'
  GROUP BY d.day
  ORDER BY d.day`);

@Injectable()
export class SignInCounts {
  constructor(private readonly database: Database) {}

  /** Oldest first, up to today, with the days on which nothing happened. */
  ofLast(days: number): Promise<SignInDay[]> {
    return this.database.run(BY_DAY, [days]);
  }
}

import { Injectable } from '@nestjs/common';
import type { Pool } from 'pg';
import { Database, Statement } from '../database/database.js';

/** How many jobs one process runs at once for one receiver, and of one kind. */
const PER_RECEIVER = 4;
const PER_KIND = 400;

/** The jobs of one kind for one receiver form a lane, whichever queue they are in. */
const LANE = `(coalesce(data ->> 'kind', '') || ':' || coalesce(data ->> 'receiver', ''))`;

const BACKLOG = new Statement<{ jobs: number; maintenance: number }>(`
  SELECT (SELECT count(*) FROM pgboss.job WHERE state < 'active')::int AS jobs,
         (SELECT date_part('epoch', started_at) FROM maintenance_runs) AS maintenance`);

export interface ClaimedJob {
  id: string;
  queue: string;
  lane: string;
  kind: string;
  payload: unknown;
  isLast: boolean;
}

// It steps through the index from lane to lane, so a long lane costs no more than a short one.
// A job becomes active as in pg-boss's own fetch, which cannot pass over a busy receiver.
const CLAIM = new Statement<ClaimedJob>(`
  WITH RECURSIVE lanes (lane) AS (
    SELECT min(${LANE}) FROM pgboss.job WHERE state < 'active'
    UNION ALL
    SELECT (SELECT min(${LANE}) FROM pgboss.job WHERE state < 'active' AND ${LANE} > lane)
    FROM lanes
    WHERE lane IS NOT NULL
  ), due AS (
    SELECT job.*, lane, busy + row_number() OVER (PARTITION BY lane ORDER BY start_after) AS turn
    FROM lanes,
      LATERAL (SELECT cardinality(array_positions($2::text[], lane)) AS busy) AS running,
      LATERAL (
        SELECT id, name, start_after, data ->> 'kind' AS kind
        FROM pgboss.job
        WHERE busy < ${PER_RECEIVER} AND ${LANE} = lane
          AND state < 'active' AND start_after <= now() AND name = ANY($1)
        ORDER BY start_after
        LIMIT ${PER_RECEIVER}
        FOR UPDATE SKIP LOCKED
      ) AS job
  ), chosen AS (
    SELECT *, row_number() OVER (PARTITION BY kind ORDER BY turn, start_after) AS place
    FROM due
    WHERE turn <= ${PER_RECEIVER}
  )
  UPDATE pgboss.job job
  SET state = 'active',
      started_on = now(),
      retry_count = retry_count + (started_on IS NOT NULL)::int
  FROM chosen
  WHERE job.name = chosen.name AND job.id = chosen.id
    AND place + cardinality(array_positions($3::text[], kind)) <= ${PER_KIND}
  RETURNING job.id, job.name AS queue, lane, kind, data -> 'payload' AS payload,
            retry_count >= retry_limit AS "isLast"`);

/** Every queue inherits it. `IF NOT EXISTS` would lock the queues even when it is there. */
export async function indexLanes(pool: Pool): Promise<void> {
  await pool.query(`
    DO $$ BEGIN
      IF to_regclass('pgboss.postern_lanes') IS NULL THEN
        CREATE INDEX postern_lanes ON pgboss.job (${LANE}, start_after) WHERE state < 'active';
      END IF;
    END $$`);
}

@Injectable()
export class JobRepository {
  constructor(private readonly database: Database) {}

  /** The jobs that wait, and when the nightly one last began. */
  async backlog(): Promise<typeof BACKLOG.row | undefined> {
    return (await this.database.run(BACKLOG))[0];
  }

  /** Takes the due jobs for which the `running` ones leave room. The others are not touched. */
  claim(queues: string[], running: ClaimedJob[]): Promise<ClaimedJob[]> {
    const taken = [running.map(({ lane }) => lane), running.map(({ kind }) => kind)];
    return this.database.run(CLAIM, [queues, ...taken]);
  }
}

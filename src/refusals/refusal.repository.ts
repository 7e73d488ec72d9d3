import { Injectable } from '@nestjs/common';
import { Database, lock, Statement } from '../platform/database/database.js';
import { RefusalRecord } from './refusal-record.entity.js';
import { CREDENTIAL_ROUTES } from './sign-in-failure.js';

const KEPT_PER_CLIENT = 100;
const KEPT_SIGN_INS = 1000;
const KEPT_IN_ALL = 10_000;

/** The join keeps a client id only if it is one: apps do send their secret in its place. */
const INSERT = new Statement(`
  INSERT INTO refusals (reference, at, route, error, rule, reason, mismatch, app_fault, client_id, ip)
  SELECT r.reference, r.at, r.route, r.error, r.rule, r.reason, r.mismatch, r."appFault", c.id, r.ip
  FROM jsonb_to_recordset($1) AS r (
    reference text, at timestamptz, route text, error text, rule text, reason text,
    mismatch jsonb, "appFault" boolean, "clientId" text, ip text
  )
  LEFT JOIN clients c ON c.id = r."clientId"
  ORDER BY r.at`);

/**
 * Each client has its own allowance, so noise about one does not push out another's faults. The
 * routes in $1, where people mistype passwords all day, have one of their own between them.
 */
const TRIM = new Statement(`
  DELETE FROM refusals WHERE id IN (
    SELECT id FROM (
      SELECT id, is_sign_in,
             row_number() OVER (PARTITION BY is_sign_in, client_id, app_fault ORDER BY id DESC) AS of_client,
             row_number() OVER (PARTITION BY is_sign_in ORDER BY id DESC) AS of_kind,
             row_number() OVER (ORDER BY id DESC) AS of_all
      FROM refusals, LATERAL (SELECT route = ANY($1) AS is_sign_in) AS kind
    ) AS ranked
    WHERE CASE WHEN is_sign_in THEN of_kind > ${KEPT_SIGN_INS} ELSE of_client > ${KEPT_PER_CLIENT} END
       OR of_all > ${KEPT_IN_ALL}
  )`);

@Injectable()
export class RefusalRepository {
  constructor(private readonly database: Database) {}

  add(records: Omit<RefusalRecord, 'id'>[]): Promise<void> {
    return this.database.transaction(async (tx) => {
      await lock(tx, 'refusals');
      await this.database.run(INSERT, [JSON.stringify(records)], tx);
      await this.database.run(TRIM, [CREDENTIAL_ROUTES], tx);
    });
  }
}

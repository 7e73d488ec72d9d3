import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../database/database.js';
import { Periodic } from './periodic.js';

const BATCH = 1000;
const MAX_BATCHES = 200;

/** Deletes rows that have outlived their use. Nothing relies on it to refuse an expired row. */
@Injectable()
export class Sweeper {
  private readonly statements: Statement[] = [];

  constructor(
    private readonly database: Database,
    periodic: Periodic,
  ) {
    periodic.every(60, 'sweep expired rows', () => this.sweep());
  }

  /** `table` and `condition` are SQL from our own source, never input. */
  register(table: string, condition = 'expires_at < now()'): void {
    this.statements.push(
      new Statement(`
        DELETE FROM ${table}
         WHERE ctid = ANY (ARRAY(
           SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED
         ))
        RETURNING 1`),
    );
  }

  private async sweep(): Promise<void> {
    for (const statement of this.statements) {
      for (let batch = 0; batch < MAX_BATCHES; batch++) {
        if ((await this.database.run(statement)).length < BATCH) break;
      }
    }
  }
}

import { Injectable, SetMetadata } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Database, Statement } from '../database/database.js';
import { Every } from './periodic.js';

const BATCH = 1000;
const MAX_BATCHES = 200;

type Conditions = string | ((settings: Settings) => string[]);

const SWEPT = Symbol('swept');

/** On an entity whose rows are deleted once they meet the SQL condition, or any of several. */
export function Swept(conditions: Conditions = 'expires_at < now()'): ClassDecorator {
  return SetMetadata(SWEPT, conditions);
}

/** For `Swept`: the rows that meet `condition`, but for the `kept` with the highest ids. */
export function beyondNewest(kept: number, table: string, condition: string): string {
  return `${condition} AND id <= (
    SELECT id FROM ${table} WHERE ${condition} ORDER BY id DESC OFFSET ${kept} LIMIT 1)`;
}

/** Deletes rows that have outlived their use. Nothing relies on it to refuse an expired row. */
@Injectable()
export class SweepRepository {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  @Every({ seconds: 60, name: 'sweep expired rows' })
  async sweep(): Promise<void> {
    for (const { target, tableName } of this.database.source.entityMetadatas) {
      const swept = (Reflect.getMetadata(SWEPT, target) as Conditions | undefined) ?? [];
      for (const condition of typeof swept === 'function' ? swept(this.settings) : [swept].flat())
        await this.deleteWhere(tableName, condition);
    }
  }

  private async deleteWhere(table: string, condition: string): Promise<void> {
    const statement = new Statement(`
      DELETE FROM ${table}
      WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED
      ))
      RETURNING 1`);
    for (let batch = 0; batch < MAX_BATCHES; batch++)
      if ((await this.database.run(statement)).length < BATCH) break;
  }
}

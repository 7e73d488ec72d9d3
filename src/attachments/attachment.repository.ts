import { Injectable } from '@nestjs/common';
import { Client } from '../clients/client.entity.js';
import { Database, Statement } from '../platform/database/database.js';

const BATCH = 200;

/** An app may link a file before it has stored the entity, so the newest are not asked about. */
export const settled = (column: string) => `${column} < now() - interval '1 hour'`;

const SUBJECTS = new Statement<Subject>(`
  SELECT DISTINCT c.id, c.origin, c.signing_algorithm AS "signingAlgorithm",
         c.upload_check_uri AS uri, u.usage_type AS usage
    FROM clients c JOIN uploads u ON u.client_id = c.id
   WHERE c.active AND c.upload_check_uri IS NOT NULL AND u.usage_type <> ALL($1)`);

const ENTITIES = new Statement<{ id: string }>(`
  SELECT DISTINCT usage_id AS id FROM uploads
   WHERE client_id = $1 AND usage_type = $2 AND usage_id > $3 AND ${settled('linked_at')}
   ORDER BY 1 LIMIT ${BATCH}`);

export type Subject = Pick<Client, 'id' | 'origin' | 'signingAlgorithm'> & {
  uri: string;
  usage: string;
};

@Injectable()
export class AttachmentRepository {
  constructor(private readonly database: Database) {}

  /** Each app that can be asked, with each usage type of its files but for those named. */
  subjectsExcept(usages: string[]): Promise<Subject[]> {
    return this.database.run(SUBJECTS, [usages]);
  }

  /** The ids of its entities that have files. */
  async *batchesOf({ id, usage }: Subject): AsyncIterable<string[]> {
    for (let after = ''; ;) {
      const ids = (await this.database.run(ENTITIES, [id, usage, after])).map((row) => row.id);
      if (ids.length === 0) return;
      yield ids;
      after = ids.at(-1)!;
    }
  }
}

import { Injectable } from '@nestjs/common';
import { Client, isOperators } from '../clients/client.entity.js';
import { Database, Statement } from '../platform/database/database.js';
import { messageOf } from '../platform/errors/system.error.js';
import { parseJson } from '../platform/http/body-parsers.js';
import { callServer } from '../platform/http/outbound.js';
import { isRecord } from '../platform/http/parameters.js';
import { type MaintenanceContext, Nightly } from '../platform/jobs/maintenance.js';
import { Jwts } from '../tokens/keys/jwts.js';
import { UploadsService } from '../uploads/uploads.service.js';
import { OwnUsages } from '../uploads/usages/own-usages.js';

const BATCH = 200;

/** An app may link a file before it has stored the entity, so the newest are not asked about. */
const SETTLED = `linked_at < now() - interval '1 hour'`;

const SUBJECTS = new Statement<Subject>(`
  SELECT DISTINCT c.id, c.origin, c.signing_algorithm AS "signingAlgorithm",
         c.upload_check_uri AS uri, u.usage_type AS usage
    FROM clients c JOIN uploads u ON u.client_id = c.id
   WHERE c.active AND c.upload_check_uri IS NOT NULL AND u.usage_type <> ALL($1)`);

const ENTITIES = new Statement<{ id: string }>(`
  SELECT DISTINCT usage_id AS id FROM uploads
   WHERE client_id = $1 AND usage_type = $2 AND usage_id > $3 AND ${SETTLED}
   ORDER BY 1 LIMIT ${BATCH}`);

type Subject = Pick<Client, 'id' | 'origin' | 'signingAlgorithm'> & { uri: string; usage: string };

/** Asks apps which of their entities are gone. Only a clear answer removes anything. */
@Injectable()
export class EntityCheck {
  constructor(
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly ownUsages: OwnUsages,
    private readonly jwts: Jwts,
  ) {}

  @Nightly({ name: 'filesOfGoneEntities' }) async run({
    signal,
    warn,
  }: MaintenanceContext): Promise<number> {
    let removed = 0;
    for (const subject of await this.database.run(SUBJECTS, [
      this.ownUsages.all().map(({ name }) => name),
    ])) {
      try {
        for await (const ids of this.batchesOf(subject)) {
          signal.throwIfAborted();
          const gone = await this.ask(subject, ids);
          removed += await this.database.transaction((tx) =>
            this.uploads.removeWhere(
              tx,
              `client_id = $1 AND usage_type = $2 AND usage_id = ANY($3) AND ${SETTLED}`,
              [subject.id, subject.usage, gone],
            ),
          );
        }
      } catch (error) {
        warn(`the client ${subject.id} gave no answer about ${subject.usage}: ${messageOf(error)}`);
      }
    }
    return removed;
  }

  private async *batchesOf({ id, usage }: Subject): AsyncIterable<string[]> {
    for (let after = ''; ;) {
      const ids = (await this.database.run(ENTITIES, [id, usage, after])).map((row) => row.id);
      if (ids.length === 0) return;
      yield ids;
      after = ids.at(-1)!;
    }
  }

  private async ask(subject: Subject, entityIds: string[]): Promise<string[]> {
    const claims = { ...this.jwts.validFor(120), aud: subject.id };
    const { status, body } = await callServer({
      url: subject.uri,
      suppliedBy: isOperators(subject) ? 'operator' : 'outsider',
      headers: {
        'content-type': 'application/json',
        authorization: `Bearer ${await this.jwts.sign('upload-check+jwt', claims, subject.signingAlgorithm)}`,
      },
      body: JSON.stringify({ usage: subject.usage, entityIds }),
    });
    if (status !== 200) throw new Error(`It answered ${status}.`);
    const gone = goneIn(body);
    return entityIds.filter((id) => gone.includes(id));
  }
}

/** An app whose ids are numbers may answer with numbers, as long as JSON keeps them exact. */
function goneIn(body: Buffer): string[] {
  const answer = parseJson(body.toString());
  if (!isRecord(answer) || !Array.isArray(answer.gone))
    throw new Error('Its reply is not {"gone": […]}.');
  return answer.gone.filter((id) => typeof id === 'string' || Number.isSafeInteger(id)).map(String);
}

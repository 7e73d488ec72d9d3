import { Injectable } from '@nestjs/common';
import { In, Raw } from 'typeorm';
import { isOperators } from '../clients/client.entity.js';
import { Database } from '../platform/database/database.js';
import { messageOf } from '../platform/errors/system.error.js';
import { parseJson } from '../platform/http/body-parsers.js';
import { callServer } from '../platform/http/outbound.js';
import { isRecord } from '../platform/http/parameters.js';
import { type MaintenanceContext, Nightly } from '../platform/jobs/maintenance.js';
import { Jwts } from '../tokens/keys/jwts.js';
import { UploadsService } from '../uploads/uploads.service.js';
import { OwnUsages } from '../uploads/usages/own-usages.js';
import { AttachmentRepository, settled, type Subject } from './attachment.repository.js';

/** Asks apps which of their entities are gone. Only a clear answer removes anything. */
@Injectable()
export class EntityCheck {
  constructor(
    private readonly repository: AttachmentRepository,
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly ownUsages: OwnUsages,
    private readonly jwts: Jwts,
  ) {}

  @Nightly({ name: 'filesOfGoneEntities' })
  async run({ signal, warn }: MaintenanceContext): Promise<number> {
    let removed = 0;
    const own = this.ownUsages.all().map(({ name }) => name);
    for (const subject of await this.repository.subjectsExcept(own)) {
      try {
        for await (const ids of this.repository.batchesOf(subject)) {
          signal.throwIfAborted();
          const gone = {
            clientId: subject.id,
            usageType: subject.usage,
            usageId: In(await this.ask(subject, ids)),
            linkedAt: Raw(settled),
          };
          removed += await this.database.transaction((tx) => this.uploads.removeWhere(tx, gone));
        }
      } catch (error) {
        warn(`the client ${subject.id} gave no answer about ${subject.usage}: ${messageOf(error)}`);
      }
    }
    return removed;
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

import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, mapPage, paginate } from '../../platform/paging/paging.js';
import { foldCase } from '../../platform/validation/fields.js';
import { ClientDirectory } from '../client-directory.js';
import type { ClientKey } from '../clients.service.js';
import { fixFor } from './diagnosis.js';
import { RefusalRecord } from './refusal-record.entity.js';
import { RefusalRecorder } from './refusal-recorder.js';
import { FaultView, RefusalQuery, RefusalView } from './refusal.dto.js';

function faultOf(record: RefusalRecord): FaultView {
  const { reference, at, route, error, rule, mismatch } = record;
  return { reference, at, route, error, rule, mismatch, fix: fixFor(record) };
}

function viewOf(record: RefusalRecord): RefusalView {
  const { reason, clientId, ip } = record;
  return { ...faultOf(record), reason, clientId, ip };
}

/** Answers "why was this refused?". Lists are newest first. */
@Injectable()
export class RefusalsService {
  constructor(
    private readonly database: Database,
    private readonly recorder: RefusalRecorder,
    private readonly clients: ClientDirectory,
  ) {}

  async list({ clientId, ...query }: RefusalQuery): Promise<Page<RefusalView>> {
    return mapPage(await this.find(clientId ? { clientId } : {}, query), viewOf);
  }

  async get(reference: string): Promise<RefusalView> {
    const [record] = (await this.find({ reference: foldCase(reference) }, {})).items;
    if (record) return viewOf(record);
    throw new Refusal(
      'not_found',
      `No refusal has the reference "${reference}". Only recent ones are kept; the server's log has them all.`,
    );
  }

  /** For the owner of an app. */
  async faultsOf(key: Required<ClientKey>, query: SearchQuery): Promise<Page<FaultView>> {
    const { id } = await this.clients.get(key);
    return mapPage(await this.find({ clientId: id, appFault: true }, query), faultOf);
  }

  private async find(
    where: Partial<RefusalRecord>,
    query: SearchQuery,
  ): Promise<Page<RefusalRecord>> {
    await this.recorder.settled();
    const builder = this.database.manager.createQueryBuilder(RefusalRecord, 'r').where(where);
    return paginate(builder, query, {
      by: 'id',
      numeric: true,
      descending: true,
      searchIn: ['reference', 'error', 'rule', 'clientId'],
    });
  }
}

import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { unique } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { Upload } from '../upload.entity.js';
import { UploadUsage } from './upload-usage.entity.js';
import { NewUsage } from './usage.dto.js';

/** Usage types cannot be changed: files were linked on their terms. */
@Injectable()
export class UsagesService {
  constructor(
    @InjectRepository(UploadUsage) private readonly usages: Repository<UploadUsage>,
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  list(query: SearchQuery): Promise<Page<UploadUsage>> {
    return paginate(this.usages, query, { by: 'name', searchIn: ['name', 'description'] });
  }

  get(name: string, manager = this.usages.manager): Promise<UploadUsage> {
    return findOrRefuse(manager, UploadUsage, { name }, ['usage_type', name]);
  }

  create(actor: Actor, input: NewUsage): Promise<UploadUsage> {
    return this.database.transaction(async (tx) => {
      const usage: UploadUsage = { description: null, ...input, builtIn: false };
      await unique(
        tx.insert(UploadUsage, usage),
        'name',
        say('usage.exists', { name: usage.name }),
      );
      await this.audit.record(tx, actor, 'upload_usage.created', usage.name, input);
      return usage;
    });
  }

  remove(actor: Actor, name: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      if ((await this.get(name, tx)).builtIn)
        throw new Refusal('conflict', say('usage.built_in', { name }));
      if (await tx.existsBy(Upload, { usageType: name }))
        throw new Refusal('conflict', say('usage.in_use', { name }));
      await tx.delete(UploadUsage, { name });
      await this.audit.record(tx, actor, 'upload_usage.deleted', name);
    });
  }
}

import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { unique } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { Upload } from '../upload.entity.js';
import { UploadUsage } from './upload-usage.entity.js';
import { NewUsage } from './usage.dto.js';
import { UsageChanged } from './usage.events.js';

/** Usage types cannot be changed: files were linked on their terms. */
@Injectable()
export class UsagesService {
  constructor(
    @InjectRepository(UploadUsage) private readonly usages: Repository<UploadUsage>,
    private readonly database: Database,
    private readonly events: Events,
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
      const facts = { after: usage, details: input };
      await this.events.emit(
        tx,
        new UsageChanged(actor, 'upload_usage.created', { id: usage.name }, facts),
      );
      return usage;
    });
  }

  remove(actor: Actor, name: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const before = await this.get(name, tx);
      if (before.builtIn) throw new Refusal('conflict', say('usage.built_in', { name }));
      if (await tx.existsBy(Upload, { usageType: name }))
        throw new Refusal('conflict', say('usage.in_use', { name }));
      await tx.delete(UploadUsage, { name });
      await this.events.emit(
        tx,
        new UsageChanged(actor, 'upload_usage.deleted', { id: name }, { before }),
      );
    });
  }
}

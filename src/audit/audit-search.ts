import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { In, LessThan, MoreThanOrEqual, Repository } from 'typeorm';
import { type Page, paginate } from '../platform/paging/paging.js';
import { actionsMatching } from './audit-actions.js';
import { AuditEvent } from './audit-event.entity.js';
import type { AuditQuery } from './audit.dto.js';
import { AuditRepository } from './audit.repository.js';

@Injectable()
export class AuditSearch {
  constructor(
    private readonly repository: AuditRepository,
    @InjectRepository(AuditEvent) private readonly events: Repository<AuditEvent>,
  ) {}

  /** Newest first. */
  search(query: AuditQuery): Promise<Page<AuditEvent>> {
    const { action, actorId, targetId, since, until } = query;
    const builder = this.events.createQueryBuilder('e');
    if (action) builder.andWhere({ action: In(actionsMatching(action)) });
    if (actorId) builder.andWhere({ actorId });
    if (targetId) builder.andWhere({ targetId });
    if (since) builder.andWhere({ at: MoreThanOrEqual(new Date(since)) });
    if (until) builder.andWhere({ at: LessThan(new Date(until)) });
    return paginate(builder, query, {
      by: 'id',
      numeric: true,
      descending: true,
      searchIn: ['action', 'actorId', 'clientId', 'targetId', 'ip', 'details'],
    });
  }

  /** The names of the users whom these events mention and who still exist, by id. */
  usernamesIn(events: AuditEvent[]): Promise<Map<string, string>> {
    const ids = events.flatMap(({ actorId, targetId }) => [actorId, targetId]);
    return this.repository.namesOf('users', ids);
  }
}

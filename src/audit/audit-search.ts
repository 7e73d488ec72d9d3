import { Injectable } from '@nestjs/common';
import { In, LessThan, MoreThanOrEqual } from 'typeorm';
import { Database, Statement } from '../platform/database/database.js';
import { type Page, paginate } from '../platform/paging/paging.js';
import { actionsMatching } from './audit-actions.js';
import { AuditEvent } from './audit-event.entity.js';
import type { AuditQuery } from './audit.dto.js';

const USERNAMES = new Statement<{ id: string; username: string }>(
  'SELECT id, username FROM users WHERE id = ANY($1)',
);

@Injectable()
export class AuditSearch {
  constructor(private readonly database: Database) {}

  /** Newest first. */
  search({
    action,
    actorId,
    targetId,
    since,
    until,
    ...query
  }: AuditQuery): Promise<Page<AuditEvent>> {
    const builder = this.database.manager.createQueryBuilder(AuditEvent, 'e');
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
  async usernamesIn(events: AuditEvent[]): Promise<Map<string, string>> {
    const ids = events.flatMap(({ actorId, targetId }) => [actorId, targetId]);
    const users = await this.database.run(USERNAMES, [ids]);
    return new Map(users.map(({ id, username }) => [id, username]));
  }
}

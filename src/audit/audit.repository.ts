import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { loss } from '../console/loss.repository.js';
import { Losses } from '../console/removal.js';
import { Database, Statement } from '../platform/database/database.js';
import type { AuditEvent } from './audit-event.entity.js';

const INSERT = new Statement<Pick<AuditEvent, 'id' | 'at'>>(`
  INSERT INTO audit_events (action, actor_type, actor_id, client_id, ip, target_id, details)
  VALUES ($1, $2, $3, $4, $5, $6, $7)
  RETURNING id, at`);

// The lock keeps a webhook's deletion from failing the change that is being recorded.
const WANTING = new Statement<{ id: string }>(
  'SELECT id FROM webhooks WHERE active AND events && $1 FOR KEY SHARE',
);

type Named = { id: string; name: string };

const NAMES = {
  users: new Statement<Named>('SELECT id, username AS name FROM users WHERE id = ANY($1)'),
  clients: new Statement<Named>('SELECT id, name FROM clients WHERE id = ANY($1)'),
};

@Injectable()
@Losses([
  loss('webhook', 'Webhook', 'webhooks:read')`
    SELECT url FROM webhooks WHERE id::text = $1`,
])
export class AuditRepository {
  constructor(private readonly database: Database) {}

  async add(tx: EntityManager, event: Omit<AuditEvent, 'id' | 'at'>): Promise<AuditEvent> {
    const { action, actorType, actorId, clientId, ip, targetId, details } = event;
    const values = [action, actorType, actorId, clientId, ip, targetId, details];
    return { ...(await this.database.one(INSERT, values, tx))!, ...event };
  }

  webhooksWanting(tx: EntityManager, patterns: string[]): Promise<{ id: string }[]> {
    return this.database.run(WANTING, [patterns], tx);
  }

  /** The names of those that still exist, by id. */
  async namesOf(kind: keyof typeof NAMES, ids: (string | null)[]): Promise<Map<string, string>> {
    const rows = await this.database.run(NAMES[kind], [[...new Set(ids)]]);
    return new Map(rows.map(({ id, name }) => [id, name]));
  }
}

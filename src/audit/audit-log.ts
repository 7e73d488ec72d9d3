import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { Database, Statement } from '../platform/database/database.js';
import { Events } from '../platform/events.js';
import { RequestKeyRepository } from '../platform/once/request-key.repository.js';
import type { AuditAction } from './audit-actions.js';
import { AuditEvent } from './audit-event.entity.js';

const INSERT = new Statement<Pick<AuditEvent, 'id' | 'at'>>(`
  INSERT INTO audit_events (action, actor_type, actor_id, client_id, ip, target_id, details)
  VALUES ($1, $2, $3, $4, $5, $6, $7)
  RETURNING id, at`);

export class Audited {
  constructor(readonly event: AuditEvent) {}
}

@Injectable()
export class AuditLog {
  constructor(
    private readonly database: Database,
    private readonly events: Events,
    private readonly requests: RequestKeyRepository,
  ) {}

  /** Takes the change's transaction: both are kept, or neither. `details` never holds a secret. */
  async record(
    tx: EntityManager,
    actor: Actor,
    action: AuditAction,
    targetId: string | number,
    details: object = {},
  ): Promise<void> {
    if (actor.claim) await this.requests.commit(tx, actor.claim);
    const fields = {
      action,
      actorType: actor.type,
      actorId: actor.id ?? null,
      clientId: actor.clientId ?? null,
      ip: actor.ip?.slice(0, 64) ?? null,
      targetId: String(targetId),
      details,
    };
    const [made] = await this.database.run(INSERT, Object.values(fields), tx);
    await this.events.emit(tx, new Audited({ ...made!, ...fields }));
  }
}

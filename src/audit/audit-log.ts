import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { Database } from '../platform/database/database.js';
import { Events, OnEvent } from '../platform/events.js';
import { RequestKeyRepository } from '../platform/once/request-key.repository.js';
import type { AuditAction } from './audit-actions.js';
import { AuditEvent } from './audit-event.entity.js';
import { AuditRepository } from './audit.repository.js';
import { Change } from './change.js';

export class Audited {
  constructor(readonly event: AuditEvent) {}
}

@Injectable()
export class AuditLog {
  constructor(
    private readonly database: Database,
    private readonly repository: AuditRepository,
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
    const event = await this.repository.add(tx, {
      action,
      actorType: actor.type,
      actorId: actor.id ?? null,
      clientId: actor.clientId ?? null,
      ip: actor.ip?.slice(0, 64) ?? null,
      targetId: String(targetId),
      details,
    });
    await this.events.emit(tx, new Audited(event));
  }

  @OnEvent<Change<object>>(Change)
  recordChange({ actor, action, target, facts }: Change<object>, tx: EntityManager): Promise<void> {
    return this.record(tx, actor, action, target.id, facts.details);
  }

  /** For what changes nothing else, such as a failed sign-in. */
  recordAlone(
    actor: Actor,
    action: AuditAction,
    targetId: string,
    details?: object,
  ): Promise<void> {
    return this.database.transaction((tx) => this.record(tx, actor, action, targetId, details));
  }
}

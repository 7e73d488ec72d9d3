import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Settings } from '../../platform/config/settings.js';
import { lock } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import { UserAccessEnded } from '../../users/user.events.js';
import { Client } from '../client.entity.js';
import { ClientRemoving, ClientsService, type IssuedClient } from '../clients.service.js';
import type { NewApplication } from './application.dto.js';

const MAX_PER_USER = 25;

/** Clients that users register for themselves. */
@Injectable()
export class ApplicationsService {
  constructor(
    private readonly clients: ClientsService,
    private readonly settings: Settings,
    audit: AuditLog,
    events: Events,
  ) {
    // A disabled owner's apps stop. A deleted one's rows go by themselves, and are put on the record.
    events.on(UserAccessEnded, async ({ actor, userId, cause }, tx) => {
      if (cause === 'disabled') {
        for (const { id } of await tx.findBy(Client, { ownerId: userId, active: true })) {
          await tx.update(Client, { id }, { active: false });
          await audit.record(tx, actor, 'client.updated', id, { active: false });
        }
      }
      if (cause !== 'deleted') return;
      for (const { id, name } of await tx.findBy(Client, { ownerId: userId })) {
        await events.emit(tx, new ClientRemoving(id));
        await audit.record(tx, actor, 'client.deleted', id, { name });
      }
    });
  }

  async create(actor: Actor, ownerId: string, input: NewApplication): Promise<IssuedClient> {
    if (!this.settings.userApplications)
      throw new Refusal('forbidden', 'Users cannot register apps here. Ask an admin to add yours.');
    return this.clients.create(actor, input, { origin: 'user', ownerId }, async (tx) => {
      await lock(tx, `applications of ${ownerId}`);
      if ((await tx.countBy(Client, { ownerId })) >= MAX_PER_USER) {
        throw new Refusal(
          'conflict',
          `You can have at most ${MAX_PER_USER} apps. Delete one first.`,
        );
      }
    });
  }
}

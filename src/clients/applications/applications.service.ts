import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { lock } from '../../platform/database/database.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events, OnEvent } from '../../platform/events.js';
import { UserAccessEnded } from '../../users/user.events.js';
import { NewApplication } from '../client.dto.js';
import { Client } from '../client.entity.js';
import { ClientChanged, clientState } from '../client.events.js';
import { ClientRemoving, ClientsService, type IssuedClient } from '../clients.service.js';

const MAX_PER_USER = 25;

/** Clients that users register for themselves. */
@Injectable()
export class ApplicationsService {
  constructor(
    private readonly clients: ClientsService,
    private readonly settings: Settings,
    private readonly events: Events,
  ) {}

  /** A disabled owner's apps stop. A deleted one's rows go by themselves, and are put on the record. */
  @OnEvent(UserAccessEnded)
  async followOwner({ actor, userId, cause }: UserAccessEnded, tx: EntityManager): Promise<void> {
    if (cause !== 'disabled' && cause !== 'deleted') return;
    for (const client of await tx.findBy(Client, { ownerId: userId })) {
      const { id, name, active } = client;
      const before = clientState(client);
      if (cause === 'deleted') {
        await this.events.emit(tx, new ClientRemoving(id));
        const facts = { before, details: { name } };
        await this.events.emit(tx, new ClientChanged(actor, 'client.deleted', client, facts));
      } else if (active) {
        await tx.update(Client, { id }, { active: false });
        const facts = { before, after: { ...before, active: false }, details: { active: false } };
        await this.events.emit(tx, new ClientChanged(actor, 'client.updated', client, facts));
      }
    }
  }

  async create(actor: Actor, ownerId: string, input: NewApplication): Promise<IssuedClient> {
    if (!this.settings.userApplications) throw new Refusal('forbidden', 'application.closed');
    return this.clients.create(actor, input, { origin: 'user', ownerId }, async (tx) => {
      await lock(tx, `applications of ${ownerId}`);
      if ((await tx.countBy(Client, { ownerId })) >= MAX_PER_USER) {
        throw new Refusal('conflict', say('application.too_many', { count: MAX_PER_USER }));
      }
    });
  }
}

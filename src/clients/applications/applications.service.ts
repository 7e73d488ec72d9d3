import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { lock } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Client } from '../client.entity.js';
import { ClientsService, type IssuedClient } from '../clients.service.js';
import type { NewApplication } from './application.dto.js';

const MAX_PER_USER = 25;

/** Clients that users register for themselves. */
@Injectable()
export class ApplicationsService {
  constructor(
    private readonly clients: ClientsService,
    private readonly settings: Settings,
  ) {}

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

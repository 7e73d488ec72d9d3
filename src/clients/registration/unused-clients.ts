import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { OPERATOR } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { type MaintenanceContext, Nightly } from '../../platform/jobs/maintenance.js';
import { Client } from '../client.entity.js';
import { ClientRepository, type LiveClient } from '../client.repository.js';
import { ClientsService } from '../clients.service.js';

const NOTED_EVERY_MS = 3_600_000;

/** Whether a use of the client has to be written down. */
export function isOverdue({ origin, usedAt }: LiveClient): boolean {
  return origin === 'self_registered' && (usedAt?.getTime() ?? 0) + NOTED_EVERY_MS < Date.now();
}

/** Removes the self-registered clients that have not called for a long time, and hold nothing. */
@Injectable()
export class UnusedClients {
  constructor(
    @InjectRepository(Client) private readonly rows: Repository<Client>,
    private readonly repository: ClientRepository,
    private readonly clients: ClientsService,
    private readonly settings: Settings,
  ) {}

  async noteUse({ id }: LiveClient): Promise<void> {
    await this.rows.update({ id }, { usedAt: () => 'now()' });
  }

  @Nightly({ name: 'unusedClients' }) async sweep({ signal }: MaintenanceContext): Promise<number> {
    const { unusedClientTtl } = this.settings;
    let removed = 0;
    for (const { id } of await this.repository.findUnused(unusedClientTtl, null)) {
      signal.throwIfAborted();
      try {
        await this.clients.remove(OPERATOR, { id }, async (tx) => {
          if ((await this.repository.findUnused(unusedClientTtl, id, tx)).length === 0)
            throw new Refusal('conflict', 'registration.in_use_again');
        });
        removed++;
      } catch (error) {
        // Used, or deleted, since the list was made.
        if (!(error instanceof Refusal)) throw error;
      }
    }
    return removed;
  }
}

import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OPERATOR } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { Database, Statement } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { type MaintenanceContext, Nightly } from '../../platform/jobs/maintenance.js';
import type { LiveClient } from '../client.repository.js';
import { ClientsService } from '../clients.service.js';

const NOTED_EVERY_MS = 3_600_000;

const NOTE = new Statement('UPDATE clients SET used_at = now() WHERE id = $1');

// One that an admin has blocked or restricted stays, or its metadata document would bring it back
// without. A document that was only ever looked at is read again when it is needed.
const UNUSED = new Statement<{ id: string }>(`
  SELECT id FROM clients c
  WHERE id = coalesce($2, id) AND origin = 'self_registered' AND active
    AND (coalesce(used_at, created_at) < now() - make_interval(secs => $1)
         OR used_at IS NULL AND document_fresh_until < now())
    AND required_roles || required_groups || required_kyc = '{}' AND required_regions = '{}'
    AND NOT require_second_factor
    AND NOT EXISTS (SELECT FROM grants WHERE client_id = c.id AND expires_at > now())
    AND NOT EXISTS (SELECT FROM client_roles WHERE holder_id = c.id)
    AND NOT EXISTS (SELECT FROM access_keys WHERE client_id = c.id)
    AND NOT EXISTS (SELECT FROM uploads WHERE client_id = c.id)`);

/** Whether a use of the client has to be written down. */
export function isOverdue({ origin, usedAt }: LiveClient): boolean {
  return origin === 'self_registered' && (usedAt?.getTime() ?? 0) + NOTED_EVERY_MS < Date.now();
}

/** Removes the self-registered clients that have not called for a long time, and hold nothing. */
@Injectable()
export class UnusedClients {
  constructor(
    private readonly database: Database,
    private readonly clients: ClientsService,
    private readonly settings: Settings,
  ) {}

  async noteUse({ id }: LiveClient): Promise<void> {
    await this.database.run(NOTE, [id]);
  }

  @Nightly({ name: 'unusedClients' }) async sweep({ signal }: MaintenanceContext): Promise<number> {
    let removed = 0;
    for (const { id } of await this.findUnused(null)) {
      signal.throwIfAborted();
      try {
        await this.clients.remove(OPERATOR, { id }, async (tx) => {
          if ((await this.findUnused(id, tx)).length === 0)
            throw new Refusal('conflict', 'It is in use again.');
        });
        removed++;
      } catch (error) {
        // Used, or deleted, since the list was made.
        if (!(error instanceof Refusal)) throw error;
      }
    }
    return removed;
  }

  private findUnused(id: string | null, tx?: EntityManager): Promise<{ id: string }[]> {
    return this.database.run(UNUSED, [this.settings.unusedClientTtl, id], tx);
  }
}

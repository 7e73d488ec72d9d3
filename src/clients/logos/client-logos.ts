import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { OnEvent } from '../../platform/events.js';
import { UploadLinks } from '../../uploads/upload-links.js';
import { UploadsService } from '../../uploads/uploads.service.js';
import { OwnUsage } from '../../uploads/usages/own-usages.js';
import { Client } from '../client.entity.js';
import { type ClientKey, ClientRemoving, ClientsService } from '../clients.service.js';

/** The logo that the consent page shows, and the end of an app's files with the app. */
@Injectable()
@OwnUsage({
  name: 'client_logo',
  wantedBy: ['clients c', 'c.id = usage_id AND c.logo_id = uploads.id'],
})
export class ClientLogos {
  constructor(
    private readonly clients: ClientsService,
    private readonly links: UploadLinks,
    private readonly audit: AuditLog,
    private readonly uploads: UploadsService,
  ) {}

  @OnEvent(ClientRemoving)
  removeFiles({ clientId }: ClientRemoving, tx: EntityManager): Promise<number> {
    return this.uploads.removeWhere(tx, { clientId });
  }

  set(actor: Actor, key: ClientKey, uuid: string | null): Promise<Client> {
    return this.clients.change(actor, key, async (tx, client) => {
      const logoId = await this.links.setLogo(
        tx,
        { usageType: 'client_logo', usageId: client.id, clientId: client.id },
        uuid,
        actor,
      );
      await tx.update(Client, { id: client.id }, { logoId });
      await this.audit.record(tx, actor, 'client.updated', client.id, { logoId });
      return { ...client, logoId };
    });
  }
}

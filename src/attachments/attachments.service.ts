import { Injectable } from '@nestjs/common';
import { Database } from '../platform/database/database.js';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import { TokenVerifier } from '../tokens/access-tokens/token-verifier.js';
import { type Linker, UploadLinks } from '../uploads/upload-links.js';
import { Upload } from '../uploads/upload.entity.js';
import { UPLOAD_SCOPES, UploadsService } from '../uploads/uploads.service.js';
import { OwnUsages } from '../uploads/usages/own-usages.js';
import { UsagesService } from '../uploads/usages/usages.service.js';
import { AttachmentList, AttachmentsView } from './attachment.dto.js';

const MAX_ID_LENGTH = 200;

export interface AppEntity {
  clientId: string;
  usageType: string;
  usageId: string;
}

@Injectable()
export class AttachmentsService {
  constructor(
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly links: UploadLinks,
    private readonly usages: UsagesService,
    private readonly ownUsages: OwnUsages,
    private readonly verifier: TokenVerifier,
  ) {}

  async list(entity: AppEntity): Promise<AttachmentsView> {
    await this.check(entity);
    return this.viewOf(await this.links.filesOf(entity));
  }

  /** A user's token alone would not do: it does not say that the user may edit this entity. */
  async set(entity: AppEntity, { uuids, userToken }: AttachmentList): Promise<AttachmentsView> {
    await this.check(entity);
    const linker =
      userToken === undefined ? undefined : await this.userBehind(userToken, entity.clientId);
    return this.viewOf(
      await this.database.transaction((tx) => this.links.set(tx, entity, uuids, linker)),
    );
  }

  async removeEntity(entity: AppEntity): Promise<void> {
    await this.check(entity);
    await this.database.transaction((tx) => this.links.set(tx, entity, []));
  }

  private async check({ usageType, usageId }: AppEntity): Promise<void> {
    await this.usages.get(usageType);
    if (this.ownUsages.get(usageType))
      throw new Refusal('forbidden', say('upload.own_usage', { usageType }));
    if (usageId === '' || usageId.length > MAX_ID_LENGTH)
      throw Refusal.field('entityId', say('field.length', { count: MAX_ID_LENGTH }));
  }

  private async userBehind(token: string, clientId: string): Promise<Linker> {
    const active = await this.verifier.findActive(token);
    const scopes = active?.catalog.expand(active.scopes);
    if (
      active?.user &&
      active.claims.client_id === clientId &&
      active.claims.aud === active.claims.iss &&
      UPLOAD_SCOPES.some((name) => scopes?.has(name))
    )
      return { type: 'user', id: active.user.id, clientId };
    throw Refusal.field(
      'userToken',
      say('upload.user_token', { scopes: { or: UPLOAD_SCOPES } }),
      'forbidden',
    );
  }

  private viewOf(files: Upload[]): AttachmentsView {
    return { files: files.map((file) => this.uploads.viewOf(file)) };
  }
}

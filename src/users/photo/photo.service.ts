import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Issuer } from '../../platform/config/issuer.js';
import { Database } from '../../platform/database/database.js';
import { OnEvent } from '../../platform/events.js';
import { UploadLinks, type UploadTarget } from '../../uploads/upload-links.js';
import { routeOfUpload } from '../../uploads/upload.entity.js';
import { UploadsService } from '../../uploads/uploads.service.js';
import { OwnUsage } from '../../uploads/usages/own-usages.js';
import { User } from '../user.entity.js';
import { UserAccessEnded, UserPictureChanged } from '../user.events.js';
import { UserRepository } from '../user.repository.js';

export function photoOf(userId: string): UploadTarget {
  return { usageType: 'profile_photo', usageId: userId, clientId: null };
}

/** A user's uploaded picture, and the end of their files with their account. */
@Injectable()
@OwnUsage({ name: 'profile_photo', wantedBy: ['users', 'users.id = usage_id'] })
export class PhotoService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly links: UploadLinks,
    private readonly issuer: Issuer,
    private readonly audit: AuditLog,
    private readonly uploads: UploadsService,
  ) {}

  @OnEvent(UserPictureChanged)
  unlink({ userId }: UserPictureChanged, tx: EntityManager): Promise<unknown> {
    return this.links.set(tx, photoOf(userId), []);
  }

  @OnEvent(UserAccessEnded)
  async removeFiles({ userId, cause }: UserAccessEnded, tx: EntityManager): Promise<void> {
    if (cause === 'deleted') await this.uploads.removeWhere(tx, { uploaderId: userId });
  }

  set(actor: Actor, userId: string, uuid: string | null): Promise<User> {
    return this.database.transaction(async (tx) => {
      const user = await this.users.lockToChange(tx, actor, userId);
      const [photo] = await this.links.set(tx, photoOf(userId), uuid ? [uuid] : [], actor);
      const changes = {
        picture: photo ? this.issuer.url(routeOfUpload(photo.id)) : null,
        updatedAt: new Date(),
      };
      await tx.update(User, { id: userId }, changes);
      await this.audit.record(tx, actor, 'user.updated', userId, { fields: ['picture'] });
      return { ...user, ...changes };
    });
  }
}

import { Injectable } from '@nestjs/common';
import type { Actor } from '../access/actor.js';
import { isSelf } from '../access/authority.js';
import { checkAccess } from '../access/check-access.js';
import type { Principal } from '../access/principal.js';
import { AuditLog } from '../audit/audit-log.js';
import { Database } from '../platform/database/database.js';
import { Refusal } from '../platform/errors/refusal.js';
import type { UploadTarget } from '../uploads/upload-links.js';
import { Upload } from '../uploads/upload.entity.js';
import { OwnUsage, type UsageOwner } from '../uploads/usages/own-usages.js';
import { hasDocument, IdentityReview } from './identity-review.entity.js';

export function documentOf({ id }: Pick<IdentityReview, 'id'>): UploadTarget {
  return { usageType: 'identity_document', usageId: id, clientId: null };
}

/** Who may see a document, the record of each viewing, and when it goes. */
@Injectable()
@OwnUsage({
  name: 'identity_document',
  wantedBy: ['identity_reviews r', 'r.id = usage_id AND r.document_until > now()'],
})
export class IdentityDocuments implements UsageOwner {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  async admit(caller: Principal & Actor, upload: Upload): Promise<void> {
    // No app reads its user's passport with a token that was meant for the profile.
    const isOwn = isSelf(caller, upload.uploaderId ?? '') && caller.method === 'session';
    if (!isOwn) checkAccess({ permissions: ['kyc:read'], scopeGroup: 'admin' }, caller, 'GET');
    await this.database.transaction(async (tx) => {
      const review = await tx.findOneBy(IdentityReview, { id: upload.usageId! });
      if (!review || !hasDocument(review)) throw Refusal.notFound('upload', upload.id);
      await this.audit.record(tx, caller, 'user.identity_document_viewed', review.userId, {
        reviewId: review.id,
      });
    });
  }
}

import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { LessThan, MoreThan, Repository } from 'typeorm';
import { Issuer } from '../platform/config/issuer.js';
import { findOrRefuse } from '../platform/database/find.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { containing, mapPage, type Page, paginate } from '../platform/paging/paging.js';
import { routeOfUpload } from '../uploads/upload.entity.js';
import {
  type ClaimedIdentity,
  hasDocument,
  IdentityReview,
  statusOf,
} from './identity-review.entity.js';
import { OwnReviewView, ReviewQuery, ReviewView } from './review.dto.js';

/** The values alone: as JSON, "Ami" would match the key `familyName` of every review. */
const CLAIMED_TEXT = `concat_ws(' ', r.claimed->>'name', r.claimed->>'givenName',
  r.claimed->>'middleName', r.claimed->>'familyName', r.claimed->>'birthdate')`;

/** Every form of the name that the profile holds: the reviewer vouches for them all. */
export function nameOf({ name, givenName, middleName, familyName }: ClaimedIdentity): string {
  const parts = [givenName, middleName, familyName].filter(Boolean).join(' ');
  return [...new Set([name, parts])].filter(Boolean).join(' / ');
}

/** Reads reviews in the form that the API and the pages show. */
@Injectable()
export class ReviewDirectory {
  constructor(
    @InjectRepository(IdentityReview) private readonly reviews: Repository<IdentityReview>,
    private readonly issuer: Issuer,
  ) {}

  async get(id: string): Promise<ReviewView> {
    return this.show(
      await findOrRefuse(this.reviews.manager, IdentityReview, { id }, ['review', id]),
    );
  }

  /** Newest first, but those that wait come oldest first. */
  async list({ status, userId, search, ...query }: ReviewQuery): Promise<Page<ReviewView>> {
    const builder = this.reviews.createQueryBuilder('r');
    if (userId) builder.andWhere({ userId });
    if (status) builder.andWhere({ status: status === 'lapsed' ? 'pending' : status });
    if (status === 'pending') builder.andWhere({ documentUntil: MoreThan(new Date()) });
    if (status === 'lapsed') builder.andWhere({ documentUntil: LessThan(new Date()) });
    if (search) builder.andWhere(`${CLAIMED_TEXT} ILIKE :pattern`, { pattern: containing(search) });
    const page = await paginate(builder, query, { by: 'id', descending: status !== 'pending' });
    return mapPage(page, (review) => this.show(review));
  }

  async listOwn(userId: string, query: SearchQuery = {}): Promise<Page<OwnReviewView>> {
    return mapPage(await this.list({ ...query, userId }), ownPartOf);
  }

  show(review: IdentityReview): ReviewView {
    const { claimed, uploadId, ...plain } = review;
    return {
      ...plain,
      status: statusOf(review),
      name: nameOf(claimed),
      birthdate: claimed.birthdate,
      documentUrl: hasDocument(review) ? this.issuer.basePath + routeOfUpload(uploadId) : null,
    };
  }
}

/** Who has reviewed is not the user's to see. */
export function ownPartOf({ userId, reviewerId, ...view }: ReviewView): OwnReviewView {
  return view;
}

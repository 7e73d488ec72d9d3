import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';
import { IDENTITY_FIELDS } from '../users/verification/verifications.js';

export const REVIEW_STATUSES = ['pending', 'approved', 'rejected', 'lapsed'] as const;

export type ClaimedIdentity = Pick<User, (typeof IDENTITY_FIELDS)[number]>;

@Entity('identity_reviews')
export class IdentityReview {
  /** Begins with the time of submission, so that it sorts by it. */
  @PrimaryColumn('text') id!: string;
  @Column('text') @Index() @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  /** `lapsed` is never stored: it is `pending` after the document's time. */
  @Column('text') status!: (typeof REVIEW_STATUSES)[number];
  /** The profile at submission. The reviewer vouches for this, and for nothing typed later. */
  @Column('jsonb') claimed!: ClaimedIdentity;
  @Column('uuid') uploadId!: string;
  @Column('timestamptz') documentUntil!: Date;
  @Column('timestamptz') submittedAt!: Date;

  @Column('text', { nullable: true }) reviewerId!: string | null;
  @Column('text', { nullable: true }) reason!: string | null;
  @Column('timestamptz', { nullable: true }) validUntil!: Date | null;
  @Column('timestamptz', { nullable: true }) decidedAt!: Date | null;
}

export function hasDocument({ documentUntil }: IdentityReview): boolean {
  return documentUntil > new Date();
}

export function statusOf(review: IdentityReview): IdentityReview['status'] {
  return review.status === 'pending' && !hasDocument(review) ? 'lapsed' : review.status;
}

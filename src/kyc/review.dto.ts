import { ApiProperty } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Field } from '../platform/validation/dto-fields.js';
import { Omittable, OneOf, Rule, Text } from '../platform/validation/fields.js';
import { dateProblem } from '../users/user-fields.js';
import { IdentityReview, REVIEW_STATUSES } from './identity-review.entity.js';

export class ReviewQuery extends SearchQuery {
  @Omittable() @OneOf(REVIEW_STATUSES) status?: IdentityReview['status'];
  @IsOptional() @Text(255) @Field({ form: null }) userId?: string;
}

export class ReviewRejection {
  /** The user sees it. */
  @Text(500) reason!: string;
}

export class ReviewApproval {
  /** The last day on which the mark holds, in UTC, such as the day on which the document expires. */
  @Rule(dateProblem) @Text(10) @Field({ input: 'date' }) validUntil!: string;
  /** The user sees it. */
  @IsOptional() @Text(500) @Field({ label: 'Note to the user' }) reason?: string | null;
}

export class OwnReviewView {
  id!: string;
  /** `lapsed` means that nobody decided before the document was deleted. */
  @ApiProperty({ enum: REVIEW_STATUSES }) status!: IdentityReview['status'];
  /** As the profile had them at submission. */
  name!: string;
  birthdate!: string | null;
  /** Null once the document's time is up. Each download is audited. */
  documentUrl!: string | null;
  documentUntil!: Date;
  submittedAt!: Date;
  reason!: string | null;
  validUntil!: Date | null;
  decidedAt!: Date | null;
}

export class ReviewView extends OwnReviewView {
  userId!: string;
  reviewerId!: string | null;
}

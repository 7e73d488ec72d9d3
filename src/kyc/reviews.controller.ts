import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess, OwnAccess } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import type { Page } from '../platform/paging/paging.js';
import { UploadChoice } from '../uploads/upload.dto.js';
import { ownPartOf, ReviewDirectory } from './review-directory.js';
import {
  OwnReviewView,
  ReviewApproval,
  ReviewQuery,
  ReviewRejection,
  ReviewView,
} from './review.dto.js';
import { ReviewsService } from './reviews.service.js';

@Controller('api')
@ApiTags('Identity review')
export class ReviewsController {
  constructor(
    private readonly reviews: ReviewsService,
    private readonly directory: ReviewDirectory,
  ) {}

  /** List your identity reviews, newest first */
  @Get('user/identity-reviews')
  @OwnAccess()
  @ApiPage(OwnReviewView)
  listOwnReviews(
    @UserId() userId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<OwnReviewView>> {
    return this.directory.listOwn(userId, query);
  }

  /** Submit an uploaded image or PDF as your identity document */
  @Post('user/identity-reviews')
  @OwnAccess()
  async submitDocument(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() { uuid }: UploadChoice,
  ): Promise<OwnReviewView> {
    return ownPartOf(this.directory.show(await this.reviews.submit(actor, userId, uuid)));
  }

  /** List identity reviews */
  @Get('admin/identity-reviews')
  @AdminAccess('kyc:read')
  @ApiPage(ReviewView)
  listReviews(@Query() query: ReviewQuery): Promise<Page<ReviewView>> {
    return this.directory.list(query);
  }

  /** Get an identity review */
  @Get('admin/identity-reviews/:id')
  @AdminAccess('kyc:read')
  getReview(@Param('id') id: string): Promise<ReviewView> {
    return this.directory.get(id);
  }

  /** Approve a document, which sets the user's identity mark */
  @Post('admin/identity-reviews/:id/approve')
  @AdminAccess('kyc:write')
  @HttpCode(200)
  async approveReview(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() input: ReviewApproval,
  ): Promise<ReviewView> {
    return this.directory.show(await this.reviews.approve(actor, id, input));
  }

  /** Reject a document */
  @Post('admin/identity-reviews/:id/reject')
  @AdminAccess('kyc:write')
  @HttpCode(200)
  async rejectReview(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() input: ReviewRejection,
  ): Promise<ReviewView> {
    return this.directory.show(await this.reviews.reject(actor, id, input));
  }
}

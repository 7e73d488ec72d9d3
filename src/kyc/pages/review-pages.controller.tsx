import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { isSelf } from '../../access/authority.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readDto } from '../../console/forms/derived-fields.js';
import { UploadLinks } from '../../uploads/upload-links.js';
import { UserRepository } from '../../users/user.repository.js';
import { documentOf } from '../identity-documents.js';
import { ReviewDirectory } from '../review-directory.js';
import { ReviewApproval, ReviewQuery, ReviewRejection } from '../review.dto.js';
import { ReviewsService } from '../reviews.service.js';
import { ReviewPage, REVIEWS_PATH, ReviewsPage } from './review.pages.js';

@ConsoleController(REVIEWS_PATH)
@MenuItem({
  group: 'People',
  label: 'Identity reviews',
  path: REVIEWS_PATH,
  permission: 'kyc:read',
})
export class ReviewPagesController {
  constructor(
    private readonly reviews: ReviewsService,
    private readonly directory: ReviewDirectory,
    private readonly users: UserRepository,
    private readonly links: UploadLinks,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['kyc:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(
      reply,
      <ReviewsPage page={await this.directory.list(filtersOf(ReviewQuery, reply))} />,
    );
  }

  @Get(':id')
  @Access({ permissions: ['kyc:read'] })
  async one(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    this.pages.show(reply, await this.page(actor, id));
  }

  @Post(':id/approve')
  @Access({ permissions: ['kyc:write'] })
  approve(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.save(
      reply,
      itemPath(REVIEWS_PATH, id),
      () => this.page(actor, id),
      () => this.reviews.approve(actor, id, readDto(ReviewApproval, reply)),
    );
  }

  @Post(':id/reject')
  @Access({ permissions: ['kyc:write'] })
  reject(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.save(
      reply,
      itemPath(REVIEWS_PATH, id),
      () => this.page(actor, id),
      () => this.reviews.reject(actor, id, readDto(ReviewRejection, reply)),
    );
  }

  private async page(actor: Actor, id: string): Promise<VNode> {
    const review = await this.directory.get(id);
    const [document] = await this.links.filesOf(documentOf(review));
    const { username } = await this.users.get(review.userId);
    return (
      <ReviewPage
        review={review}
        username={username}
        isImage={Boolean(document?.width)}
        isOwn={isSelf(actor, review.userId)}
      />
    );
  }
}

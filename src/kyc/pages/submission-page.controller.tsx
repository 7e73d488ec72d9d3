import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { TakesFile } from '../../platform/http/file-routes.js';
import { Pages } from '../../platform/pages/pages.js';
import { allPages } from '../../platform/paging/paging.js';
import { phrase } from '../../platform/translations/translate.js';
import { validate } from '../../platform/validation/validate.js';
import { AccountPages } from '../../account/account-controller.decorator.js';
import { AccountSection } from '../../account/account-sections.js';
import { DOCUMENT, FORM_FILE } from '../../uploads/forms/file-kinds.js';
import { FormUploads } from '../../uploads/forms/form-uploads.js';
import { UploadChoice } from '../../uploads/upload.dto.js';
import { UserRepository } from '../../users/user.repository.js';
import { ReviewDirectory } from '../review-directory.js';
import { ReviewsService } from '../reviews.service.js';
import { SUBMISSION_ROUTE, SubmissionPage } from './submission.page.js';

@AccountPages()
@AccountSection({
  route: SUBMISSION_ROUTE,
  title: phrase('Identity'),
  summary: phrase('Have it verified by a document'),
})
export class SubmissionPageController {
  constructor(
    private readonly reviews: ReviewsService,
    private readonly directory: ReviewDirectory,
    private readonly users: UserRepository,
    private readonly form: FormUploads,
    private readonly settings: Settings,
    private readonly pages: Pages,
  ) {}

  dataOf(userId: string): Promise<unknown> {
    return allPages((query) => this.directory.listOwn(userId, query));
  }

  @Get(SUBMISSION_ROUTE)
  @Access()
  async show(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <SubmissionPage {...await this.propsFor(userId)} />);
  }

  @Post(SUBMISSION_ROUTE)
  @Access()
  @TakesFile(FORM_FILE)
  async submit(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const props = await this.propsFor(userId);
    await this.pages.submit(
      reply,
      async () => {
        await this.form.use(actor, reply, DOCUMENT, (uuid) =>
          this.reviews.submit(actor, userId, validate(UploadChoice, { uuid }).uuid),
        );
        this.pages.goTo(reply, SUBMISSION_ROUTE);
      },
      (refusal) => <SubmissionPage {...props} refusal={refusal} />,
    );
  }

  private async propsFor(userId: string) {
    return {
      user: await this.users.get(userId),
      latest: (await this.directory.listOwn(userId, { limit: 1 })).items[0],
      days: Math.ceil(this.settings.identityDocumentTtl / 86_400),
    };
  }
}

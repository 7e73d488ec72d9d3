import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { Refusal } from '../platform/errors/refusal.js';
import { TakesFile } from '../platform/http/file-routes.js';
import { Parameters } from '../platform/http/parameters.js';
import { Form } from '../platform/pages/form.js';
import { usePage } from '../platform/pages/page-context.js';
import { Pages } from '../platform/pages/pages.js';
import { phrase } from '../platform/translations/translate.js';
import { FORM_FILE, PHOTO } from '../uploads/forms/file-kinds.js';
import { FormUploads } from '../uploads/forms/form-uploads.js';
import { UploadForm } from '../uploads/forms/upload-form.js';
import { UploadLinks } from '../uploads/upload-links.js';
import { routeOfUpload, Upload } from '../uploads/upload.entity.js';
import { photoOf, PhotoService } from '../users/photo/photo.service.js';
import { AccountPages } from './account-controller.decorator.js';
import { AccountLayout } from './account-layout.js';
import { AccountSection } from './account-sections.js';

const ROUTE = '/account/photo';

function PhotoPage({
  photo,
  done,
  refusal,
}: {
  photo?: Upload;
  done?: boolean;
  refusal?: Refusal;
}) {
  const { t, pathTo } = usePage();
  return (
    <AccountLayout title={t('Photo')} notice={done && t('Your photo has changed.')}>
      {photo && (
        <img
          class="photo"
          src={pathTo(`${routeOfUpload(photo.id)}?w=320&h=320`)}
          alt={t('Your photo')}
        />
      )}
      <p>
        {t(
          'Anyone who gets its address from an app can see it. Where and when it was taken is removed from the file.',
        )}
      </p>
      <UploadForm
        action={ROUTE}
        label={t('Choose a photo')}
        button={t('Save')}
        kind={PHOTO}
        refusal={refusal}
      />
      {photo && (
        <Form action={ROUTE} hidden={{ remove: '1' }}>
          <div class="actions">
            <button type="submit" class="quiet">
              {t('Remove the photo')}
            </button>
          </div>
        </Form>
      )}
    </AccountLayout>
  );
}

@AccountPages()
@AccountSection({
  route: ROUTE,
  title: phrase('Photo'),
  summary: phrase('The picture that apps show for you'),
})
export class PhotoPageController {
  constructor(
    private readonly photos: PhotoService,
    private readonly links: UploadLinks,
    private readonly form: FormUploads,
    private readonly pages: Pages,
  ) {}

  @Get(ROUTE)
  @Access()
  async show(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    const [photo] = await this.links.filesOf(photoOf(userId));
    this.pages.show(
      reply,
      <PhotoPage photo={photo} done={Parameters.of(reply.request).has('done')} />,
    );
  }

  @Post(ROUTE)
  @Access()
  @TakesFile(FORM_FILE)
  async change(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const [photo] = await this.links.filesOf(photoOf(userId));
    await this.pages.submit(
      reply,
      async () => {
        await this.form.use(actor, reply, PHOTO, (uuid) => this.photos.set(actor, userId, uuid));
        this.pages.goTo(reply, ROUTE, { done: '1' });
      },
      (refusal) => <PhotoPage photo={photo} refusal={refusal} />,
    );
  }
}

import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { MenuItem } from '../console/console-context.js';
import { ConsoleController } from '../console/console-controller.decorator.js';
import { ConsolePages } from '../console/console-pages.js';
import { type FormField, readChanges } from '../console/forms/form-fields.js';
import { TakesFile } from '../platform/http/file-routes.js';
import { validate } from '../platform/validation/validate.js';
import { FORM_FILE, LOGO } from '../uploads/forms/file-kinds.js';
import { FormUploads } from '../uploads/forms/form-uploads.js';
import { BrandingSettings } from './branding.dto.js';
import { BRANDING_PATH, BrandingPage, LOGO_FIELDS, LOOK_FIELDS } from './branding.page.js';
import { BrandingService } from './branding.service.js';

@ConsoleController(BRANDING_PATH)
@MenuItem({
  group: 'Server',
  label: 'Branding',
  path: BRANDING_PATH,
  permission: 'branding:read',
})
export class BrandingPagesController {
  constructor(
    private readonly branding: BrandingService,
    private readonly form: FormUploads,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['branding:read'] })
  async show(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <BrandingPage settings={await this.branding.get()} />);
  }

  @Post()
  @Access({ permissions: ['branding:write'] })
  update(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.change(reply, actor, LOOK_FIELDS);
  }

  @Post('logo')
  @Access({ permissions: ['branding:write'] })
  updateLogo(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.change(reply, actor, LOGO_FIELDS);
  }

  @Post('logo-file')
  @Access({ permissions: ['branding:write'] })
  @TakesFile(FORM_FILE)
  uploadLogo(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.save(
      reply,
      BRANDING_PATH,
      async () => <BrandingPage settings={await this.branding.get()} />,
      () => this.form.use(actor, reply, LOGO, (uuid) => this.branding.setLogo(actor, uuid)),
    );
  }

  private async change(reply: FastifyReply, actor: Actor, fields: FormField[]): Promise<void> {
    const settings = await this.branding.get();
    const changes = readChanges(fields, reply, settings);
    await this.pages.save(
      reply,
      BRANDING_PATH,
      () => <BrandingPage settings={settings} />,
      () => this.branding.update(actor, validate(BrandingSettings, changes)),
    );
  }
}

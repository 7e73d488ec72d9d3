import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { itemPath } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { type FormField, readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { Settings } from '../../platform/config/settings.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { ClientDirectory } from '../client-directory.js';
import { type ClientKey, ClientsService } from '../clients.service.js';
import { ClientDialogs } from '../pages/client-dialogs.js';
import { appFields, APPLICATIONS_PATH, newAppFields } from '../pages/client-forms.js';
import { SECURITY_FIELDS } from '../pages/security-forms.js';
import { ApplicationChanges, NewApplication } from './application.dto.js';
import { ApplicationPage, ApplicationsPage } from './application.page.js';
import { ApplicationsService } from './applications.service.js';

@ConsoleController(APPLICATIONS_PATH)
export class ApplicationPagesController {
  constructor(
    private readonly applications: ApplicationsService,
    private readonly clients: ClientsService,
    private readonly directory: ClientDirectory,
    private readonly dialogs: ClientDialogs,
    private readonly settings: Settings,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access()
  async list(@UserId() ownerId: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(ownerId, filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access()
  create(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(ownerId),
      async () => {
        const input = validate(NewApplication, readForm(newAppFields(), reply));
        this.dialogs.showIssued(
          reply,
          APPLICATIONS_PATH,
          await this.applications.create(actor, ownerId, input),
        );
      },
    );
  }

  @Get(':id')
  @Access()
  async one(
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    this.pages.show(reply, await this.page({ id, ownerId }));
  }

  @Get(':id/connect')
  @Access()
  connect(
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.dialogs.connect(reply, APPLICATIONS_PATH, { id, ownerId });
  }

  @Post(':id')
  @Access()
  update(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.change(reply, actor, { id, ownerId }, appFields());
  }

  @Post(':id/security')
  @Access()
  updateSecurity(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.change(reply, actor, { id, ownerId }, SECURITY_FIELDS);
  }

  @Post(':id/secret')
  @Access()
  replaceSecret(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.dialogs.replaceSecret(reply, APPLICATIONS_PATH, actor, { id, ownerId });
  }

  @Post(':id/delete')
  @Removal(APPLICATIONS_PATH, 'client')
  @Access()
  remove(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.dialogs.remove(reply, APPLICATIONS_PATH, actor, { id, ownerId });
  }

  private async listPage(ownerId: string, query: SearchQuery = {}): Promise<VNode> {
    return (
      <ApplicationsPage
        page={await this.directory.list({ ...query, ownerId })}
        scopes={await this.dialogs.scopesOnOffer('user')}
        open={this.settings.userApplications}
      />
    );
  }

  private change(
    reply: FastifyReply,
    actor: Actor,
    key: ClientKey,
    fields: FormField[],
  ): Promise<void> {
    return this.pages.save(
      reply,
      itemPath(APPLICATIONS_PATH, key.id),
      () => this.page(key),
      async () => {
        const changes = readChanges(fields, reply, await this.directory.get(key));
        await this.clients.update(actor, key, validate(ApplicationChanges, changes));
      },
    );
  }

  private async page(key: ClientKey): Promise<VNode> {
    return (
      <ApplicationPage
        client={await this.directory.get(key)}
        scopes={await this.dialogs.scopesOnOffer('user')}
      />
    );
  }
}

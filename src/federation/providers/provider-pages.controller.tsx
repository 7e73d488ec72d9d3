import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { type FormField, readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { Settings } from '../../platform/config/settings.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { ProviderDirectory } from './provider-directory.js';
import { connectionFields, NEW_PROVIDER_FIELDS, policyFields } from './provider-forms.js';
import { NewProvider, ProviderChanges, ProviderView } from './provider.dto.js';
import { ProviderPage, PROVIDERS_PATH, ProvidersPage } from './provider.pages.js';
import { ProvidersService } from './providers.service.js';

@ConsoleController(PROVIDERS_PATH)
@MenuItem({
  group: 'People',
  label: 'Sign-in providers',
  path: PROVIDERS_PATH,
  permission: 'providers:read',
})
export class ProviderPagesController {
  constructor(
    private readonly providers: ProvidersService,
    private readonly directory: ProviderDirectory,
    private readonly settings: Settings,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['providers:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(
      reply,
      <ProvidersPage page={await this.directory.list(filtersOf(SearchQuery, reply))} />,
    );
  }

  @Post()
  @Access({ permissions: ['providers:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      async () => <ProvidersPage page={await this.directory.list({})} />,
      async () => {
        const { id } = await this.providers.create(
          actor,
          validate(NewProvider, readForm(NEW_PROVIDER_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(PROVIDERS_PATH, id), 'added');
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['providers:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(
      reply,
      <ProviderPage
        provider={this.directory.show(await this.directory.get(id))}
        signUp={this.settings.signUp}
      />,
    );
  }

  @Post(':id')
  @Access({ permissions: ['providers:write'] })
  updatePolicy(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.update(reply, actor, id, policyFields);
  }

  @Post(':id/connection')
  @Access({ permissions: ['providers:write'] })
  updateConnection(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.update(reply, actor, id, connectionFields);
  }

  @Post(':id/delete')
  @Removal(PROVIDERS_PATH, 'provider')
  @Access({ permissions: ['providers:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: PROVIDERS_PATH,
      id,
      name: 'this provider',
      consequence: 'Its links go with it. Users who have no other way in will need a new password.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.providers.remove(actor, id));
  }

  private async update(
    reply: FastifyReply,
    actor: Actor,
    id: string,
    fieldsOf: (provider: ProviderView) => FormField[],
  ): Promise<void> {
    const provider = this.directory.show(await this.directory.get(id));
    await this.pages.save(
      reply,
      itemPath(PROVIDERS_PATH, id),
      () => <ProviderPage provider={provider} signUp={this.settings.signUp} />,
      () =>
        this.providers.update(
          actor,
          id,
          validate(ProviderChanges, readChanges(fieldsOf(provider), reply, provider)),
        ),
    );
  }
}

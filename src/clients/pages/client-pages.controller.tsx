import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { type FormField, readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { validate } from '../../platform/validation/validate.js';
import { roleFields } from '../../users/pages/user-forms.js';
import { RoleNames } from '../../users/roles/role.dto.js';
import { RolesService } from '../../users/roles/roles.service.js';
import { ClientDirectory } from '../client-directory.js';
import { ClientChanges, ClientQuery, NewClient } from '../client.dto.js';
import { ClientsService } from '../clients.service.js';
import { ClientDialogs } from './client-dialogs.js';
import {
  appFields,
  CLIENT_ID_FIELD,
  CLIENTS_PATH,
  newAppFields,
  POLICY_FIELDS,
} from './client-forms.js';
import { ClientPage, ClientsPage } from './client.page.js';
import { ADMIN_SECURITY_FIELDS } from './security-forms.js';

@ConsoleController(CLIENTS_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Clients',
  path: CLIENTS_PATH,
  permission: 'clients:read',
})
export class ClientPagesController {
  constructor(
    private readonly clients: ClientsService,
    private readonly directory: ClientDirectory,
    private readonly roles: RolesService,
    private readonly dialogs: ClientDialogs,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['clients:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(ClientQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['clients:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const input = validate(NewClient, readForm([CLIENT_ID_FIELD, ...newAppFields()], reply));
        this.dialogs.showIssued(reply, CLIENTS_PATH, await this.clients.create(actor, input));
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['clients:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(id));
  }

  @Get(':id/connect')
  @Access({ permissions: ['clients:read'] })
  connect(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    return this.dialogs.connect(reply, CLIENTS_PATH, { id });
  }

  @Post(':id')
  @Access({ permissions: ['clients:write'] })
  update(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.change(reply, actor, id, appFields());
  }

  @Post(':id/policy')
  @Access({ permissions: ['clients:write'] })
  updatePolicy(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.change(reply, actor, id, POLICY_FIELDS);
  }

  @Post(':id/security')
  @Access({ permissions: ['clients:write'] })
  updateSecurity(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.change(reply, actor, id, ADMIN_SECURITY_FIELDS);
  }

  @Post(':id/roles')
  @Access({ permissions: ['roles:write'] })
  setRoles(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, () =>
      this.clients.setRoles(
        actor,
        { id },
        validate(RoleNames, readForm(roleFields(), reply)).roles,
      ),
    );
  }

  @Post(':id/secret')
  @Access({ permissions: ['clients:write'] })
  replaceSecret(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.dialogs.replaceSecret(reply, CLIENTS_PATH, actor, { id });
  }

  @Post(':id/delete')
  @Removal(CLIENTS_PATH, 'client')
  @Access({ permissions: ['clients:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.dialogs.remove(reply, CLIENTS_PATH, actor, { id });
  }

  private change(
    reply: FastifyReply,
    actor: Actor,
    id: string,
    fields: FormField[],
  ): Promise<void> {
    return this.save(reply, id, async () => {
      const changes = readChanges(fields, reply, await this.directory.get({ id }));
      await this.clients.update(actor, { id }, validate(ClientChanges, changes));
    });
  }

  private save(reply: FastifyReply, id: string, change: () => Promise<unknown>): Promise<void> {
    return this.pages.save(reply, itemPath(CLIENTS_PATH, id), () => this.page(id), change);
  }

  private async listPage(query: ClientQuery = {}): Promise<VNode> {
    return (
      <ClientsPage
        page={await this.directory.list(query)}
        scopes={await this.dialogs.scopesOnOffer('operator')}
      />
    );
  }

  private async page(id: string): Promise<VNode> {
    const client = await this.directory.get({ id });
    return (
      <ClientPage
        client={client}
        scopes={await this.dialogs.scopesOnOffer(client.origin)}
        roles={await this.roles.all()}
      />
    );
  }
}

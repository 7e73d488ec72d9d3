import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Put,
  Query,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import type { Page } from '../platform/paging/paging.js';
import { RoleNames } from '../users/roles/role.dto.js';
import { ClientDirectory } from './client-directory.js';
import {
  ClientChanges,
  ClientQuery,
  ClientView,
  ClientWithSecret,
  NewClient,
} from './client.dto.js';
import { ClientsService } from './clients.service.js';

@Controller('api/admin/clients')
@ApiTags('Clients')
export class ClientsController {
  constructor(
    private readonly clients: ClientsService,
    private readonly directory: ClientDirectory,
  ) {}

  /** List clients */
  @Get()
  @AdminAccess('clients:read')
  @ApiPage(ClientView)
  listClients(@Query() query: ClientQuery): Promise<Page<ClientView>> {
    return this.directory.list(query);
  }

  /** Add a client */
  @Post()
  @AdminAccess('clients:write')
  async createClient(@Acting() actor: Actor, @Body() input: NewClient): Promise<ClientWithSecret> {
    return this.directory.showWithSecret(await this.clients.create(actor, input));
  }

  /** Get a client */
  @Get(':id')
  @AdminAccess('clients:read')
  getClient(@Param('id') id: string): Promise<ClientView> {
    return this.directory.get({ id });
  }

  /** Change a client */
  @Patch(':id')
  @AdminAccess('clients:write')
  async updateClient(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() changes: ClientChanges,
  ): Promise<ClientView> {
    return this.directory.show(await this.clients.update(actor, { id }, changes));
  }

  /** Delete a client, ending its tokens */
  @Delete(':id')
  @AdminAccess('clients:write')
  @HttpCode(204)
  deleteClient(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.clients.remove(actor, { id });
  }

  /** Replace a client's secret */
  @Post(':id/secret')
  @AdminAccess('clients:write')
  @HttpCode(200)
  async rotateClientSecret(
    @Acting() actor: Actor,
    @Param('id') id: string,
  ): Promise<ClientWithSecret> {
    return this.directory.showWithSecret(await this.clients.rotateSecret(actor, { id }));
  }

  /** Set the roles of a service client */
  @Put(':id/roles')
  @AdminAccess('roles:write')
  async setClientRoles(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() { roles }: RoleNames,
  ): Promise<ClientView> {
    return this.directory.show(await this.clients.setRoles(actor, { id }, roles));
  }
}

import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { OwnAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { ClientDirectory } from '../client-directory.js';
import { ApplicationChanges, ClientView, ClientWithSecret, NewApplication } from '../client.dto.js';
import { ClientsService } from '../clients.service.js';
import { ApplicationsService } from './applications.service.js';

@Controller('api/user/applications')
@ApiTags('Your applications')
export class ApplicationsController {
  constructor(
    private readonly applications: ApplicationsService,
    private readonly clients: ClientsService,
    private readonly directory: ClientDirectory,
  ) {}

  /** List the apps that you have registered */
  @Get()
  @OwnAccess()
  @ApiPage(ClientView)
  listOwnApplications(
    @UserId() ownerId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<ClientView>> {
    return this.directory.list({ ...query, ownerId });
  }

  /** Register an app */
  @Post()
  @OwnAccess({ demand: 'application' })
  async createOwnApplication(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Body() input: NewApplication,
  ): Promise<ClientWithSecret> {
    return this.directory.showWithSecret(await this.applications.create(actor, ownerId, input));
  }

  /** Get one of your apps */
  @Get(':id')
  @OwnAccess()
  getOwnApplication(@UserId() ownerId: string, @Param('id') id: string): Promise<ClientView> {
    return this.directory.get({ id, ownerId });
  }

  /** Change one of your apps */
  @Patch(':id')
  @OwnAccess()
  async updateOwnApplication(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Body() changes: ApplicationChanges,
  ): Promise<ClientView> {
    return this.directory.show(await this.clients.update(actor, { id, ownerId }, changes));
  }

  /** Delete one of your apps, ending its tokens */
  @Delete(':id')
  @OwnAccess()
  @HttpCode(204)
  deleteOwnApplication(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.clients.remove(actor, { id, ownerId });
  }

  /** Replace the secret of one of your apps */
  @Post(':id/secret')
  @OwnAccess()
  @HttpCode(200)
  async rotateOwnApplicationSecret(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
  ): Promise<ClientWithSecret> {
    return this.directory.showWithSecret(await this.clients.rotateSecret(actor, { id, ownerId }));
  }
}

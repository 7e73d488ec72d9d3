import { Body, Controller, Param, Patch } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access, AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { PictureChoice } from '../../uploads/upload.dto.js';
import { ClientDirectory } from '../client-directory.js';
import { ClientView } from '../client.dto.js';
import { ClientLogos } from './client-logos.js';

@Controller('api')
export class LogosController {
  constructor(
    private readonly logos: ClientLogos,
    private readonly directory: ClientDirectory,
  ) {}

  /** Make an upload a client's logo */
  @Patch('admin/clients/:id/logo')
  @AdminAccess('clients:write')
  @ApiTags('Clients')
  async setClientLogo(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() { uuid }: PictureChoice,
  ): Promise<ClientView> {
    return this.directory.show(await this.logos.set(actor, { id }, uuid));
  }

  /** Make an upload the logo of your app */
  @Patch('user/applications/:id/logo')
  @Access()
  @ApiTags('Your applications')
  async setApplicationLogo(
    @Acting() actor: Actor,
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Body() { uuid }: PictureChoice,
  ): Promise<ClientView> {
    return this.directory.show(await this.logos.set(actor, { id, ownerId }, uuid));
  }
}

import { Controller, Delete, Get, HttpCode, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access, AdminAccess, OwnAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { IdentitiesService } from './identities.service.js';
import { IdentitiesView } from './identity.dto.js';

@Controller('api')
@ApiTags('Sign-in providers')
export class IdentitiesController {
  constructor(private readonly identities: IdentitiesService) {}

  /** List your linked accounts, with their profiles */
  @Get('user/identities')
  @OwnAccess()
  listOwnIdentities(@UserId() userId: string): Promise<IdentitiesView> {
    return this.identities.list(userId);
  }

  /** Unlink one, unless it is your last way to sign in */
  @Delete('user/identities/:id')
  @Access({ fresh: true })
  @HttpCode(204)
  unlinkOwnIdentity(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.identities.unlink(actor, userId, id);
  }

  /** List a user's linked accounts */
  @Get('admin/users/:id/identities')
  @AdminAccess('users:read')
  listIdentities(@Param('id') userId: string): Promise<IdentitiesView> {
    return this.identities.list(userId);
  }

  /** Unlink one of a user's accounts */
  @Delete('admin/users/:id/identities/:identityId')
  @AdminAccess('users:write')
  @HttpCode(204)
  unlinkIdentity(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('identityId') id: string,
  ): Promise<void> {
    return this.identities.unlink(actor, userId, id);
  }
}

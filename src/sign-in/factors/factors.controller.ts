import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access, AdminAccess, OwnAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { UserRepository } from '../../users/user.repository.js';
import { AuthenticatorApps } from './authenticator-apps.js';
import { FactorsView, NewTotp, RecoveryCodesView, TotpOffer } from './factor.dto.js';
import { FactorsService } from './factors.service.js';

const FRESH = { fresh: true };

@Controller('api')
@ApiTags('Second factors')
export class FactorsController {
  constructor(
    private readonly factors: FactorsService,
    private readonly apps: AuthenticatorApps,
    private readonly users: UserRepository,
  ) {}

  /** List your second factors */
  @Get('user/factors')
  @OwnAccess()
  listOwnFactors(@UserId() userId: string): Promise<FactorsView> {
    return this.factors.list(userId);
  }

  /** Get a key for an authenticator app */
  @Post('user/factors/totp/offer')
  @Access(FRESH)
  @HttpCode(200)
  async offerTotp(@UserId() userId: string): Promise<TotpOffer> {
    return this.apps.offer(await this.users.get(userId));
  }

  /** Add an authenticator app, with its first code */
  @Post('user/factors/totp')
  @Access(FRESH)
  async addTotp(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() input: NewTotp,
  ): Promise<RecoveryCodesView> {
    const user = await this.users.get(userId);
    return this.factors.add(actor, user, await this.apps.prove(user, input), input.name);
  }

  /** Remove one of your second factors */
  @Delete('user/factors/:id')
  @Access(FRESH)
  @HttpCode(204)
  removeOwnFactor(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.factors.remove(actor, userId, id);
  }

  /** Replace your recovery codes */
  @Post('user/recovery-codes')
  @Access(FRESH)
  renewRecoveryCodes(@Acting() actor: Actor, @UserId() userId: string): Promise<RecoveryCodesView> {
    return this.factors.renewRecoveryCodes(actor, userId);
  }

  /** List a user's second factors */
  @Get('admin/users/:id/factors')
  @AdminAccess('users:read')
  listFactors(@Param('id') userId: string): Promise<FactorsView> {
    return this.factors.list(userId);
  }

  /** Remove all of a user's second factors, and end their sessions */
  @Delete('admin/users/:id/factors')
  @AdminAccess('users:write')
  @HttpCode(204)
  resetFactors(@Acting() actor: Actor, @Param('id') userId: string): Promise<void> {
    return this.factors.reset(actor, userId);
  }
}

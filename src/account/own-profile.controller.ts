import { Body, Controller, Patch, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { OwnAccess } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { requireFreshSignIn } from '../access/authority.js';
import { wishesOf } from '../platform/translations/request-language.js';
import { UserDirectory } from '../users/user-directory.js';
import { ProfileInput, UserView } from '../users/user.dto.js';
import { UserRepository } from '../users/user.repository.js';
import { UsersService } from '../users/users.service.js';
import { LinkRequests } from '../sign-in/links/link-requests.js';

@Controller('api/user')
@ApiTags('Your account')
export class OwnProfileController {
  constructor(
    private readonly users: UsersService,
    private readonly repository: UserRepository,
    private readonly directory: UserDirectory,
    private readonly links: LinkRequests,
  ) {}

  /**
   * Change your profile
   * @remarks A new e-mail address needs a fresh browser sign-in, and counts once the link that is mailed to it has been opened.
   */
  @Patch()
  @OwnAccess()
  async updateOwnAccount(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() changes: ProfileInput,
    @Req() request: FastifyRequest,
  ): Promise<UserView> {
    const { email } = changes;
    const isNewAddress = email && email !== (await this.repository.get(userId)).email;
    if (isNewAddress) requireFreshSignIn(actor);
    if (email) delete changes.email;
    await this.users.update(actor, userId, changes, 'user');
    if (isNewAddress) {
      const asker = { userId, sessionId: actor.sessionId! };
      await this.links.take(
        {
          purpose: 'verify_email',
          login: email,
          returnTo: '/account',
          asker,
          wishes: wishesOf(request),
        },
        request.ip,
      );
    }
    return this.directory.getOwn(userId);
  }
}

import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { validate } from '../../platform/validation/validate.js';
import { PasswordsService } from '../passwords/passwords.service.js';
import { RoleNames } from '../roles/role.dto.js';
import { RolesService } from '../roles/roles.service.js';
import { UserDirectory } from '../user-directory.js';
import { NewPassword, NewUser, UserChanges, UserQuery } from '../user.dto.js';
import { UsersService } from '../users.service.js';
import { VerificationService } from '../verification/verification.service.js';
import {
  NEW_USER_FIELDS,
  PASSWORD_FIELDS,
  roleFields,
  USER_FIELDS,
  USERS_PATH,
} from './user-forms.js';
import { UserTabs } from './user-tabs.js';
import { UserPage, UsersPage } from './user.page.js';

@ConsoleController(USERS_PATH)
@MenuItem({
  group: 'People',
  label: 'Users',
  path: USERS_PATH,
  permission: 'users:read',
})
export class UserPagesController {
  constructor(
    private readonly users: UsersService,
    private readonly directory: UserDirectory,
    private readonly roles: RolesService,
    private readonly passwords: PasswordsService,
    private readonly verification: VerificationService,
    private readonly tabs: UserTabs,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['users:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(UserQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['users:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { id } = await this.users.create(
          actor,
          validate(NewUser, readForm(NEW_USER_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(USERS_PATH, id), 'added');
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['users:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(id));
  }

  @Post(':id')
  @Access({ permissions: ['users:write'] })
  update(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, async () => {
      const changes = readChanges(USER_FIELDS, reply, await this.directory.get(id));
      await this.users.update(actor, id, validate(UserChanges, changes));
    });
  }

  @Post(':id/roles')
  @Access({ permissions: ['roles:write'] })
  setRoles(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, () =>
      this.users.setRoles(actor, id, validate(RoleNames, readForm(roleFields(), reply)).roles),
    );
  }

  @Post(':id/password')
  @Access({ permissions: ['users:write'] })
  resetPassword(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, () =>
      this.passwords.reset(
        actor,
        id,
        validate(NewPassword, readForm(PASSWORD_FIELDS, reply)).password,
      ),
    );
  }

  @Post(':id/verifications/:mark')
  @Access({ permissions: ['kyc:write'] })
  verify(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Param('mark') mark: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, () => this.verification.set(actor, id, mark, true));
  }

  @Post(':id/verifications/:mark/remove')
  @Access({ permissions: ['kyc:write'] })
  unverify(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Param('mark') mark: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const back = itemPath(USERS_PATH, id);
    const consequence = 'Apps that require it will turn the user away.';
    return this.pages.confirm(
      reply,
      { title: 'Take this verification away?', consequence, button: 'Take away', back },
      async () => {
        await this.verification.set(actor, id, mark, false);
        this.pages.done(reply, back);
      },
    );
  }

  @Post(':id/enable')
  @Access({ permissions: ['users:write'] })
  async enable(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.users.setDisabled(actor, id, false);
    this.pages.done(reply, itemPath(USERS_PATH, id));
  }

  @Post(':id/disable')
  @Access({ permissions: ['users:write'] })
  async disable(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { username } = await this.directory.get(id);
    const back = itemPath(USERS_PATH, id);
    const consequence = 'Their sessions and tokens end at once. You can enable the account again.';
    await this.pages.confirm(
      reply,
      { title: `Disable ${username}?`, consequence, button: 'Disable', back },
      async () => {
        await this.users.setDisabled(actor, id, true);
        this.pages.done(reply, back);
      },
    );
  }

  @Post(':id/delete')
  @Removal(USERS_PATH, 'user')
  @Access({ permissions: ['users:write'] })
  async remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { username } = await this.directory.get(id);
    const item = {
      list: USERS_PATH,
      id,
      name: username,
      consequence: 'The account goes with its sessions, tokens, keys and apps.',
    };
    await this.pages.confirmDeletion(reply, item, () => this.users.remove(actor, id));
  }

  private save(reply: FastifyReply, id: string, change: () => Promise<unknown>): Promise<void> {
    return this.pages.save(reply, itemPath(USERS_PATH, id), () => this.page(id), change);
  }

  private async listPage(query: UserQuery = {}): Promise<VNode> {
    return <UsersPage page={await this.directory.list(query)} />;
  }

  private async page(id: string): Promise<VNode> {
    return (
      <UserPage
        user={await this.directory.get(id)}
        memberships={await this.directory.membershipsOf(id)}
        roles={await this.roles.all()}
        tabs={this.tabs.all()}
      />
    );
  }
}

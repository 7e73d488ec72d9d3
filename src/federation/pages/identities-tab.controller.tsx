import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Table } from '../../console/listing.js';
import { Removal } from '../../console/removal.js';
import { Time } from '../../console/values.js';
import { USERS_PATH } from '../../users/pages/user-forms.js';
import { tabPath, type UserTab } from '../../users/pages/user-frame.js';
import { UserTabPages, UserTabs } from '../../users/pages/user-tabs.js';
import { IdentitiesService } from '../identities/identities.service.js';
import { IdentitiesView, IdentityView } from '../identities/identity.dto.js';

const TAB: UserTab = { label: 'Linked accounts', segment: 'identities', permission: 'users:read' };

function IdentitiesTab({ route, identities }: IdentitiesView & { route: string }) {
  const { may } = useConsole();
  if (identities.length === 0) return <p class="empty">This user has linked no provider.</p>;
  const unlink = ({ id }: IdentityView) => (
    <ActionButton action={`${itemPath(route, id)}/unlink`}>Unlink</ActionButton>
  );
  return (
    <Table
      items={identities}
      columns={{
        Provider: ({ providerName, sub }) => (
          <>
            {providerName} <small class="muted">{sub}</small>
          </>
        ),
        Address: ({ email, emailVerified }) =>
          email && `${email}${emailVerified ? '' : ' (not verified)'}`,
        'Last used': ({ lastUsedAt }) => <Time of={lastUsedAt} />,
        ...(may('users:write') && { Actions: unlink }),
      }}
    />
  );
}

@ConsoleController(`${USERS_PATH}/:id/${TAB.segment}`)
@UserTabPages(TAB)
export class IdentitiesTabController {
  constructor(
    private readonly identities: IdentitiesService,
    private readonly tabs: UserTabs,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: [TAB.permission] })
  async list(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const page = await this.tabs.page(actor, TAB, userId, async () => (
      <IdentitiesTab route={tabPath(TAB, userId)} {...await this.identities.list(userId)} />
    ));
    this.pages.show(reply, page);
  }

  @Post(':identityId/unlink')
  @Removal(`${USERS_PATH}/:id/${TAB.segment}`, 'identity')
  @Access({ permissions: ['users:write'] })
  unlink(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('identityId') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Unlink this account?',
      consequence:
        'It signs the user in no more, and what its mappings gave is taken away. A user with no other way in will need a new password.',
      button: 'Unlink',
      back: tabPath(TAB, userId),
    };
    return this.pages.confirm(reply, question, async () => {
      await this.identities.unlink(actor, userId, id);
      this.pages.done(reply, question.back, 'removed');
    });
  }
}

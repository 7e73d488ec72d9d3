import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { Permitted } from '../../console/console.layout.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Table } from '../../console/listing.js';
import { Removal } from '../../console/removal.js';
import { Time } from '../../console/values.js';
import { USERS_PATH } from '../../users/pages/user-forms.js';
import { tabPath, type UserTab } from '../../users/pages/user-frame.js';
import { UserTabPages, UserTabs } from '../../users/pages/user-tabs.js';
import { FactorsView } from '../../sign-in/factors/factor.dto.js';
import { KIND_NAMES } from './factors.page.js';
import { FactorsService } from '../../sign-in/factors/factors.service.js';

const TAB: UserTab = { label: 'Second factors', segment: 'factors', permission: 'users:read' };

function FactorsTab({
  route,
  factors,
  required,
  recoveryCodesLeft,
}: FactorsView & { route: string }) {
  if (factors.length === 0)
    return (
      <p class="empty">
        {required
          ? 'None yet. A role requires one, so the next sign-in asks for it.'
          : 'This user has no second factor.'}
      </p>
    );
  return (
    <>
      <Table
        items={factors}
        columns={{
          Kind: ({ kind }) => KIND_NAMES[kind],
          Name: ({ name }) => name,
          Added: ({ createdAt }) => <Time of={createdAt} />,
          'Last used': ({ lastUsedAt }) => (lastUsedAt ? <Time of={lastUsedAt} /> : 'Never'),
        }}
      />
      <p>Recovery codes left: {recoveryCodesLeft}</p>
      <Permitted to="users:write">
        <ActionButton action={`${route}/reset`} danger>
          Remove them all
        </ActionButton>
      </Permitted>
    </>
  );
}

@ConsoleController(`${USERS_PATH}/:id/${TAB.segment}`)
@UserTabPages(TAB)
export class FactorsTabController {
  constructor(
    private readonly factors: FactorsService,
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
      <FactorsTab route={tabPath(TAB, userId)} {...await this.factors.list(userId)} />
    ));
    this.pages.show(reply, page);
  }

  @Post('reset')
  @Removal(`${USERS_PATH}/:id/${TAB.segment}`, 'factors')
  @Access({ permissions: ['users:write'] })
  reset(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Remove all second factors?',
      consequence:
        'The user is signed out, and the password alone then opens the account. Make sure that it is the user who asks.',
      button: 'Remove',
      back: tabPath(TAB, userId),
    };
    return this.pages.confirm(reply, question, async () => {
      await this.factors.reset(actor, userId);
      this.pages.done(reply, question.back, 'removed');
    });
  }
}

import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { VNode } from 'preact';
import type { Actor } from '../../access/actor.js';
import { requirePermission } from '../../access/authority.js';
import { Extensions } from '../../platform/extensions.js';
import { UserDirectory } from '../user-directory.js';
import type { UserView } from '../user.dto.js';
import { UserFrame, type UserTab } from './user-frame.js';

export const UserTabPages = DiscoveryService.createDecorator<UserTab>();

/** The tabs that later modules add to a user's page. Each module serves its tab's routes itself. */
@Injectable()
export class UserTabs {
  constructor(
    private readonly directory: UserDirectory,
    private readonly extensions: Extensions,
  ) {}

  /** By label, so that the order in which modules start does not show. */
  all(): UserTab[] {
    return this.extensions
      .classes(UserTabPages)
      .map(({ metadata }) => metadata)
      .toSorted((a, b) => a.label.localeCompare(b.label, 'en'));
  }

  /**
   * A tab's content under the user's heading and tabs. It checks the right to read them itself,
   * because a refused form is shown again on a route that asks only for the right to write.
   */
  async page(
    actor: Actor,
    tab: UserTab,
    userId: string,
    content: (user: UserView) => VNode | Promise<VNode>,
  ): Promise<VNode> {
    requirePermission(actor, 'users:read', 'see a user');
    requirePermission(actor, tab.permission, `open "${tab.label}"`);
    const user = await this.directory.get(userId);
    return (
      <UserFrame user={user} tabs={this.all()}>
        {await content(user)}
      </UserFrame>
    );
  }
}

import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { itemPath } from '../../console/console-context.js';
import { Tabs } from '../../console/console.layout.js';
import { Extensions } from '../../platform/extensions.js';
import { UserView } from '../user.dto.js';
import { USERS } from '../user.resource.js';

export interface UserTab {
  label: string;
  /** The tab is at `/admin/users/:id/<segment>`. */
  segment: string;
}

export const UserTabPages = DiscoveryService.createDecorator<UserTab>();

/** The tabs that later modules add to a user's page. */
@Injectable()
export class UserTabs {
  constructor(private readonly extensions: Extensions) {}

  /** By label, so that the order in which modules start does not show. */
  all(): UserTab[] {
    return this.extensions
      .classes(UserTabPages)
      .map(({ metadata }) => metadata)
      .toSorted((a, b) => a.label.localeCompare(b.label, 'en'));
  }
}

export function UserTabLinks({ user, tabs }: { user: UserView; tabs: readonly UserTab[] }) {
  const path = itemPath(USERS.path, user.id);
  const more = tabs.map(({ label, segment }) => [label, `${path}/${segment}`] as const);
  return <Tabs to={{ Profile: path, ...Object.fromEntries(more) }} />;
}

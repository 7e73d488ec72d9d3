import type { ComponentChildren } from 'preact';
import type { Permission } from '../../access/permissions.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout, Tabs } from '../../console/console.layout.js';
import type { UserView } from '../user.dto.js';
import { USERS_PATH } from './user-forms.js';

export interface UserTab {
  label: string;
  /** The tab is at `/admin/users/:id/<segment>`. */
  segment: string;
  /** What it takes to read the tab, besides `users:read`. */
  permission: Permission;
}

export function tabPath({ segment }: UserTab, userId: string): string {
  return `${itemPath(USERS_PATH, userId)}/${segment}`;
}

interface UserFrameProps {
  user: Pick<UserView, 'id' | 'username'>;
  tabs: readonly UserTab[];
  children: ComponentChildren;
}

/** The heading and tabs that a user's pages share. */
export function UserFrame({ user, tabs, children }: UserFrameProps) {
  const { may } = useConsole();
  const more = tabs.map(
    (tab) => [tab.label, may(tab.permission) && tabPath(tab, user.id)] as const,
  );
  return (
    <ConsoleLayout title={user.username}>
      <Tabs to={{ Profile: itemPath(USERS_PATH, user.id), ...Object.fromEntries(more) }} />
      {children}
    </ConsoleLayout>
  );
}

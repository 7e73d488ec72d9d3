import { Form } from '../../platform/pages/form.js';
import { Facts, Layout, Link } from '../../platform/pages/layout.js';
import type { User } from '../../users/user.entity.js';
import type { AccountSection } from './account-sections.js';

const SIGNING_IN: AccountSection[] = [
  {
    route: '/account/profile',
    title: 'Profile',
    summary: 'Your name and other details that apps can ask for',
  },
  { route: '/account/email', title: 'E-mail address', summary: 'Confirm or change it' },
  { route: '/account/password', title: 'Password', summary: 'Change it' },
  { route: '/account/devices', title: 'Signed-in devices', summary: 'See where you are signed in' },
];

const DATA: AccountSection[] = [
  { route: '/account/activity', title: 'Recent activity', summary: 'Sign-ins and changes' },
  { route: '/account/export', title: 'Download my data', summary: 'As one JSON file' },
  { route: '/account/delete', title: 'Delete my account', summary: 'For good' },
];

const APPLICATIONS: AccountSection = {
  route: '/user/settings/applications',
  title: 'Your applications',
  summary: 'For developers: register an app of your own',
};
const ADMIN: AccountSection = {
  route: '/admin',
  title: 'Administration',
  summary: 'Manage this server',
};

interface AccountPageProps {
  user: User;
  roles: readonly string[];
  sections: AccountSection[];
  mayRegisterApps: boolean;
  isAdmin: boolean;
}

export function AccountPage({ user, roles, sections, mayRegisterApps, isAdmin }: AccountPageProps) {
  const email = user.email && `${user.email}${user.verifications.email ? '' : ' (not confirmed)'}`;
  const links = [
    ...(isAdmin ? [ADMIN] : []),
    ...SIGNING_IN,
    ...sections,
    ...(mayRegisterApps ? [APPLICATIONS] : []),
    ...DATA,
  ];
  return (
    <Layout title="Your account">
      <Facts
        of={{
          'User name': user.username,
          Name: user.name,
          'E-mail': email,
          Roles: roles.join(', '),
        }}
      />
      <ul class="entries">
        {links.map(({ route, title, summary }) => (
          <li>
            <div>
              <Link to={route}>{title}</Link>
              <div class="muted">{summary}</div>
            </div>
          </li>
        ))}
      </ul>
      <Form action="/logout">
        <div class="actions">
          <button type="submit" class="quiet">
            Sign out
          </button>
        </div>
      </Form>
    </Layout>
  );
}

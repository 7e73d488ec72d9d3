import { Form } from '../../platform/pages/form.js';
import { Facts, Layout, Link } from '../../platform/pages/layout.js';
import type { User } from '../../users/user.entity.js';

interface AccountPageProps {
  user: User;
  roles: readonly string[];
  isAdmin: boolean;
}

export function AccountPage({ user, roles, isAdmin }: AccountPageProps) {
  const email = user.email && `${user.email}${user.verifications.email ? '' : ' (not verified)'}`;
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
      {isAdmin && (
        <p>
          <Link to="/admin">Administration</Link>
        </p>
      )}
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

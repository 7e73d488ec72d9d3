import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, KnownUsername, NewPasswordField, Submit } from '../../platform/pages/form.js';
import { Link } from '../../platform/pages/layout.js';
import type { User } from '../../users/user.entity.js';
import { AccountLayout } from './account-layout.js';

interface Props {
  user: User;
  done?: boolean;
  refusal?: Refusal;
}

export function EmailPage({ user, typed, done, refusal }: Props & { typed?: string }) {
  return (
    <AccountLayout
      title="E-mail address"
      notice={done && 'Unless another account has that address, a link is on its way to it.'}
    >
      <p>
        {user.email ? (
          <>
            Your address is <strong>{user.email}</strong>, and it is{' '}
            {user.verifications.email ? 'confirmed' : 'not confirmed yet'}.
          </>
        ) : (
          'You have no address, so you cannot reset a forgotten password.'
        )}{' '}
        A new one counts once you have opened the link that we mail to it.
      </p>
      <Form action="/account/email" refusal={refusal}>
        <Field
          name="email"
          label="E-mail address"
          type="email"
          autocomplete="email"
          value={typed ?? user.email ?? ''}
          refusal={refusal}
        />
        <Submit>Send the link</Submit>
      </Form>
    </AccountLayout>
  );
}

export function PasswordPage({ user, done, refusal }: Props) {
  return (
    <AccountLayout title="Password" notice={done && 'Your password is changed.'}>
      <p>
        Changing it signs you out of your other browsers and of every app. Access keys stay: if
        someone else knew it, <Link to="/account/access-keys">check yours</Link>.{' '}
        <Link to="/forgot-password">Don't know the current one?</Link>
      </p>
      <Form action="/account/password" refusal={refusal}>
        <KnownUsername username={user.username} />
        <Field
          name="currentPassword"
          label="Current password"
          type="password"
          autocomplete="current-password"
          refusal={refusal}
        />
        <NewPasswordField label="New password" refusal={refusal} />
        <Submit>Change the password</Submit>
      </Form>
    </AccountLayout>
  );
}

export function DeletePage({ user, refusal }: Props) {
  return (
    <AccountLayout title="Delete my account">
      <p>
        This cannot be undone. You are signed out everywhere, and your access keys and the apps that
        you registered go too. Apps keep what they already know of you, and the audit log keeps its
        records for a time. You can <Link to="/account/export">download your data</Link> first.
      </p>
      <Form action="/account/delete" refusal={refusal}>
        <Field
          name="confirm"
          label={`Type ${user.username} to confirm`}
          autocomplete="off"
          refusal={refusal}
        />
        <div class="actions">
          <button type="submit" class="danger">
            Delete my account
          </button>
        </div>
      </Form>
    </AccountLayout>
  );
}

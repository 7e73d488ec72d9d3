import { useConsole } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { ConsoleForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Link } from '../../platform/pages/layout.js';
import { USERS } from '../../users/user.resource.js';

export const INVITATIONS_PATH = '/admin/invitations';

export const INVITATION_FIELDS: FormField[] = [
  { name: 'email', label: 'E-mail address', required: true },
];

function ClosedNote() {
  const { may } = useConsole();
  return (
    <>
      <p class="notice">
        <strong>Sign-up is closed,</strong> so nobody can be invited. Start Postern with{' '}
        <code>POSTERN_SIGN_UP=invite</code> to let in those whom you invite, and nobody else.
      </p>
      {may('users:read') && (
        <p>
          You can still <Link to={USERS.path}>add a user</Link> yourself.
        </p>
      )}
    </>
  );
}

export function InvitationPage({ closed, sendsMail }: { closed: boolean; sendsMail: boolean }) {
  return (
    <ConsoleLayout
      title="Invitations"
      lead="Mail someone a link with which they choose a user name and a password."
    >
      {closed ? (
        <ClosedNote />
      ) : (
        <ConsoleForm action={INVITATIONS_PATH} fields={INVITATION_FIELDS} button="Invite" />
      )}
      {!closed && !sendsMail && (
        <p class="muted">
          <code>POSTERN_SMTP_URL</code> is not set, so mail is not sent: it is written to{' '}
          <code>outbox</code> in the data directory.
        </p>
      )}
    </ConsoleLayout>
  );
}

import type { FastifyReply } from 'fastify';
import { holds, type Permission } from '../../access/permissions.js';
import type { Question } from '../../console/confirm.page.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ActionButton, FoldedForm } from '../../console/forms/console-form.js';
import { type FormField, readForm } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { Text } from '../../platform/validation/fields.js';
import { validate } from '../../platform/validation/validate.js';
import { loginKey } from '../addresses.js';
import { MemberView } from '../user.dto.js';
import { User } from '../user.entity.js';
import { UserRepository } from '../user.repository.js';
import { USERS_PATH } from './user-forms.js';

export const MEMBER_FIELD: FormField = {
  name: 'login',
  label: 'User name or e-mail address',
  required: true,
};

class Login {
  @Text(254) login!: string;
}

/** The user whom the form names. An unknown name is the field's fault, not a missing page. */
export async function namedMember(users: UserRepository, reply: FastifyReply): Promise<User> {
  const { login } = validate(Login, readForm([MEMBER_FIELD], reply));
  const user = await users.findByLogin(login);
  // Whose address is whose takes the permission to see users.
  const mayMatch =
    user?.usernameKey === loginKey(login) || holds(reply.request.user!, 'users:read');
  if (!user || !mayMatch) throw Refusal.field('login', `There is no user "${login}".`);
  return user;
}

interface MembersProps {
  /** The route of the group or region. */
  path: string;
  page: Page<MemberView>;
  permission: Permission;
  fields?: FormField[];
  filters?: FormField[];
}

export function Members({
  path,
  page,
  permission,
  fields = [MEMBER_FIELD],
  filters,
}: MembersProps) {
  const { may } = useConsole();
  return (
    <>
      <h2>Members</h2>
      <FoldedForm
        summary="Add a member"
        action={`${path}/members`}
        fields={fields}
        permission={permission}
      />
      <Listing
        route={path}
        page={page}
        filters={filters}
        empty="No members yet. Add one by user name or e-mail address."
        columns={{
          User: ({ id, username }) =>
            may('users:read') ? <Link to={itemPath(USERS_PATH, id)}>{username}</Link> : username,
          Name: ({ name }) => name,
          ...(may(permission) && {
            Actions: ({ id }: MemberView) => (
              <ActionButton action={`${itemPath(`${path}/members`, id)}/remove`}>
                Remove
              </ActionButton>
            ),
          }),
        }}
      />
    </>
  );
}

export function removalQuestion(back: string): Question {
  return {
    title: 'Remove this member?',
    consequence: 'They lose the roles and the apps that the membership gave them.',
    button: 'Remove',
    back,
  };
}

import type { Type } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { holds, type Permission } from '../../access/permissions.js';
import type { Question } from '../../console/confirm.page.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ActionButton, FoldedForm } from '../../console/forms/console-form.js';
import { formFields, readDto } from '../../console/forms/derived-fields.js';
import { Listing } from '../../console/listing.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { loginKey } from '../addresses.js';
import { Login, MemberView } from '../user.dto.js';
import { User } from '../user.entity.js';
import { UserRepository } from '../user.repository.js';
import { USERS } from '../user.resource.js';

/** The user whom the form names. An unknown name is the field's fault, not a missing page. */
export async function namedMember(users: UserRepository, reply: FastifyReply): Promise<User> {
  const { login } = readDto(Login, reply);
  const user = await users.findByLogin(login);
  // Whose address is whose takes the permission to see users.
  const mayMatch =
    user?.usernameKey === loginKey(login) || holds(reply.request.user!, 'users:read');
  if (!user || !mayMatch) throw Refusal.field('login', say('not_found.user', { name: login }));
  return user;
}

interface MembersProps {
  /** The route of the group or region. */
  path: string;
  page: Page<MemberView>;
  permission: Permission;
  /** What a membership has, beside its user. */
  terms?: Type;
  query?: Type;
}

export function Members({ path, page, permission, terms, query }: MembersProps) {
  const { may } = useConsole();
  return (
    <>
      <h2>Members</h2>
      <FoldedForm
        summary="Add a member"
        action={`${path}/members`}
        fields={[...formFields(Login), ...(terms ? formFields(terms) : [])]}
        permission={permission}
      />
      <Listing
        route={path}
        page={page}
        query={query}
        empty="No members yet. Add one by user name or e-mail address."
        columns={{
          User: ({ id, username }) =>
            may('users:read') ? <Link to={itemPath(USERS.path, id)}>{username}</Link> : username,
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

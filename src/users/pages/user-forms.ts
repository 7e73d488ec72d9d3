import type { FormField } from '../../console/forms/form-fields.js';
import { RoleView } from '../roles/role.dto.js';

export const USERS_PATH = '/admin/users';

const IDENTITY: FormField[] = [
  { name: 'username', label: 'User name', required: true },
  { name: 'email', label: 'E-mail address' },
  { name: 'name', label: 'Full name' },
];

export const NEW_USER_FIELDS: FormField[] = [
  ...IDENTITY,
  {
    name: 'password',
    label: 'Password',
    kind: 'password',
    hint: 'Optional. At least 8 characters.',
  },
];

export const USER_FIELDS: FormField[] = [
  ...IDENTITY,
  { name: 'phoneNumber', label: 'Phone number', hint: 'With its country code.' },
  { name: 'givenName', label: 'Given name' },
  { name: 'familyName', label: 'Family name' },
  { name: 'locale', label: 'Language', hint: 'A tag such as de-DE.' },
  { name: 'zoneinfo', label: 'Time zone', hint: 'Such as Europe/Berlin.' },
];

export const PASSWORD_FIELDS: FormField[] = [
  {
    name: 'password',
    label: 'New password',
    kind: 'password',
    required: true,
    hint: 'This ends the user’s sessions, tokens and access keys.',
  },
];

/** For users, groups and clients alike. Reading the form needs no list of roles. */
export function roleFields(roles: readonly RoleView[] = []): FormField[] {
  const choices = roles.map(({ name, description }) => ({
    value: name,
    hint: description ?? undefined,
  }));
  return [{ name: 'roles', label: 'Roles held directly', kind: 'choices', choices }];
}

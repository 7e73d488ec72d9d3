import { IsOptional, Matches } from 'class-validator';
import { CompleteType, Field } from '../../platform/validation/dto-fields.js';
import { Flag, LowerCase, Names, Omittable, Text } from '../../platform/validation/fields.js';

export class RoleChanges {
  @IsOptional() @Text(300) description?: string | null;

  /** Holders who signed in with one factor, you included, have to sign in again and add one. */
  @Flag({ label: 'Require a second factor' }) requireSecondFactor?: boolean;

  /** What apps get in place of its name, such as `filesAdmin`. Setting it takes every permission. */
  @IsOptional() @Text(255) @Field({ label: 'Name in tokens' }) tokenName?: string | null;

  /** The ids of the clients that get that name. Unset, every client and protected host does. */
  @IsOptional() @Names() @Field({ label: 'Only for these clients' }) tokenNameClients?:
    string[] | null;

  /** Postern's own permissions, or an app's such as `content:write`. */
  @Omittable()
  @Matches(/^[\w.:/-]+$/, {
    each: true,
    message: 'role.permission_form',
  })
  @Names(100)
  @Field({ input: 'choices' })
  permissions?: string[];
}

export class NewRole extends RoleChanges {
  /** Stored in lower case. */
  @Matches(/^[a-z0-9][\w.:-]*$/, {
    message: 'field.name_form',
  })
  @LowerCase()
  @Text(64)
  name!: string;
}

export class RoleNames {
  /** Replaces the roles held so far. */
  @Names() @Field({ label: 'Roles held directly', input: 'choices' }) roles!: string[];
}

/** Among its permissions, `*` stands for every one. */
export class RoleView extends CompleteType(NewRole) {
  builtIn!: boolean;
}

export class PermissionView {
  name!: string;
  description!: string;
}

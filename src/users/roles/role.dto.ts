import { Transform } from 'class-transformer';
import { IsBoolean, IsOptional, Matches } from 'class-validator';
import { Names, Omittable, Text } from '../../platform/validation/fields.js';

export class RoleChanges {
  @IsOptional() @Text(300) description?: string | null;

  /** Postern's own permissions, or an app's such as `content:write`. */
  @Omittable()
  @Matches(/^[\w.:/-]+$/, {
    each: true,
    message: '$property may hold letters, digits and . _ - : /',
  })
  @Names(100)
  permissions?: string[];

  /** Its holders' sessions and tokens count only if their sign-in had a second factor. */
  @Omittable() @IsBoolean() requireSecondFactor?: boolean;

  /** What apps get in place of its name, such as `filesAdmin`. Setting it takes every permission. */
  @IsOptional() @Text(255) tokenName?: string | null;

  /** The only clients that get `tokenName`. Null means every client and protected host. */
  @IsOptional() @Names() tokenNameClients?: string[] | null;
}

export class NewRole extends RoleChanges {
  /** Stored in lower case. */
  @Matches(/^[a-z0-9][\w.:-]*$/, {
    message:
      '$property may hold letters, digits and . _ - :, and must start with a letter or digit',
  })
  @Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' ? value.toLowerCase() : value,
  )
  @Text(64)
  name!: string;
}

export class RoleNames {
  /** Replaces the roles held so far. */
  @Names() roles!: string[];
}

export class RoleView {
  name!: string;
  description!: string | null;
  /** `*` stands for every permission. */
  permissions!: string[];
  requireSecondFactor!: boolean;
  tokenName!: string | null;
  tokenNameClients!: string[] | null;
  builtIn!: boolean;
}

export class PermissionView {
  name!: string;
  description!: string;
}

import { IsInt, Max, Min } from 'class-validator';
import { Field } from '../../platform/validation/dto-fields.js';
import { Omittable } from '../../platform/validation/fields.js';

export class NewRegistrationToken {
  /** How many clients it may register. Any number by default. */
  @Omittable() @Max(1_000_000) @Min(1) @IsInt() uses?: number;
  /** In seconds; 7 days by default. */
  @Omittable() @Max(315_360_000) @Min(1) @IsInt() @Field({ input: 'seconds' }) expiresIn?: number;
}

export class RegistrationTokenView {
  id!: string;
  usesLeft!: number | null;
  expiresAt!: Date;
}

export class IssuedRegistrationToken extends RegistrationTokenView {
  /** Shown this once. */
  token!: string;
}

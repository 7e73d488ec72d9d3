import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  IsLocale,
  IsObject,
  IsOptional,
  IsString,
  IsTimeZone,
  Matches,
  MaxLength,
  ValidateNested,
} from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Field } from '../platform/validation/dto-fields.js';
import {
  Flag,
  Names,
  Omittable,
  QueryFlag,
  Rule,
  Text,
  webAddressProblem,
} from '../platform/validation/fields.js';
import { SourceView, Term } from './source.dto.js';
import { dateProblem, EmailAddress, End, Password, PhoneNumber, Username } from './user-fields.js';

export class Address {
  @IsOptional() @Text(200) streetAddress?: string | null;
  @IsOptional() @Text(100) locality?: string | null;
  @IsOptional() @Text(100) region?: string | null;
  @IsOptional() @Text(20) postalCode?: string | null;
  @IsOptional() @Text(100) country?: string | null;
}

/** A part of the profile that few need. */
function Detail(maxLength: number): PropertyDecorator {
  return applyDecorators(Text(maxLength), IsOptional(), Field({ form: 'details' }));
}

/** Null clears a field. */
export class ProfileInput {
  @IsOptional() @EmailAddress() @Field({ label: 'E-mail address' }) email?: string | null;
  @IsOptional() @Text(200) @Field({ label: 'Full name' }) name?: string | null;
  /** With its country code. */
  @IsOptional() @PhoneNumber() phoneNumber?: string | null;
  @IsOptional() @Text(100) givenName?: string | null;
  @IsOptional() @Text(100) familyName?: string | null;

  /** A language tag such as `de-DE`. */
  @IsOptional()
  @IsLocale({ message: 'field.language' })
  @Text(35)
  @Field({ label: 'Language' })
  locale?: string | null;

  /** Such as `Europe/Berlin`. */
  @IsOptional() @IsTimeZone() @Text(60) @Field({ label: 'Time zone' }) zoneinfo?: string | null;

  @Detail(100) middleName?: string | null;
  @Detail(100) nickname?: string | null;
  @Rule(webAddressProblem) @Detail(500) picture?: string | null;
  @Rule(webAddressProblem) @Detail(500) website?: string | null;
  @Detail(50) gender?: string | null;
  /** As `1990-12-31`. */
  @Rule(dateProblem) @Detail(10) birthdate?: string | null;

  @IsOptional()
  @ValidateNested()
  @IsObject()
  @Type(() => Address)
  @Field({ form: null })
  address?: Address | null;

  /** Values of declared attributes, by name. Those left out stay as they are, and null clears one. */
  @Omittable()
  @IsObject()
  @ApiProperty({ type: 'object', additionalProperties: true })
  @Field({ form: 'attributes' })
  attributes?: Record<string, unknown>;
}

export class NewUser extends ProfileInput {
  /** Unique without regard to letter case. */
  @Username() username!: string;
  /** 8 to 256 characters. Without one the user cannot sign in yet. */
  @Omittable() @Password() password?: string;
  /** Vouches for the address, which takes the permission `kyc:write`. */
  @Flag() emailVerified?: boolean;
  /** `member` by default. Others need the permission `roles:write`. */
  @Omittable() @Names() @Field({ flag: 'role' }) roles?: string[];
  /** When the account is disabled by itself, such as `2027-06-30T17:00:00Z`. A date means its start, in UTC. */
  @End() expiresAt?: string | null;
}

export class UserChanges extends ProfileInput {
  @Omittable() @Username() username?: string;
  /** When the account is disabled by itself, such as `2027-06-30T17:00:00Z`. A date means its start, in UTC. */
  @End() expiresAt?: string | null;
}

/** Names a user in a form. */
export class Login {
  @Text(254) @Field({ label: 'User name or e-mail address' }) login!: string;
}

/** A role for a user, in a form. */
export class RoleGift extends Term {
  @Text(64) role!: string;
}

export class NewPassword {
  /** 8 to 256 characters. A reset ends the user's sessions, tokens and access keys. */
  @Password('New password') password!: string;
}

export class PasswordChange extends NewPassword {
  /** Needed unless the account has none yet. */
  @Omittable() @MaxLength(1024) @IsString() currentPassword?: string;
}

export class UserQuery extends SearchQuery {
  @Omittable()
  @QueryFlag()
  @Field({ label: 'State', words: { false: 'Active', true: 'Disabled' } })
  disabled?: boolean;

  /** Users who hold this role, directly or through a group. */
  @IsOptional() @Text(200) role?: string;
  /** Users with this value, such as `department=Sales`. A list has it among its items. */
  @IsOptional()
  @Matches(/^\w+\s*=/, { message: 'attribute.filter_form' })
  @Text(600)
  attribute?: string;
}

export class VerificationView {
  @ApiProperty({ format: 'date-time' }) at!: string;
  /** The id of the user or client that vouched for it, `operator`, `provider`, `link` (mailed) or `code` (texted). */
  by!: string;
  /** After this it no longer counts. */
  @ApiProperty({ format: 'date-time' }) until?: string;
}

export class Verifications {
  email?: VerificationView;
  phone?: VerificationView;
  identity?: VerificationView;
}

export class UserView extends ProfileInput {
  /** The `sub` claim. */
  id!: string;
  username!: string;
  emailVerified!: boolean;
  disabled!: boolean;
  expiresAt!: Date | null;
  /** The source that owns each attribute that cannot be changed here. */
  attributeSources!: Record<string, string>;
  /** The roles given to the user, not those that come through groups. */
  roles!: string[];
  /** Why the user holds each role, those through groups too. */
  roleSources!: SourceView[];
  /** The sum of 1 (e-mail), 2 (phone) and 4 (identity). */
  kyc!: number;
  verifications!: Verifications;
  createdAt!: Date;
  updatedAt!: Date;
}

export class RegionMembershipView {
  id!: number;
  name!: string;
  ambassador!: boolean;
}

export class MembershipsView {
  /** Given directly or through groups. */
  roles!: string[];
  /** `*` stands for every permission. */
  permissions!: string[];
  groups!: string[];
  regions!: RegionMembershipView[];
  /** Why the user holds each role. */
  roleSources!: SourceView[];
  /** Why the user is in each group. */
  groupSources!: SourceView[];
}

export class MemberView {
  id!: string;
  username!: string;
  name!: string | null;
}

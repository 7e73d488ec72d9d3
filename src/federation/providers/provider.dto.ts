import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsBoolean, IsIn, IsOptional, IsString, Matches, MaxLength } from 'class-validator';
import { endpointProblem, isUnencryptedRedirect } from '../../clients/redirect-uri.js';
import { Names, Omittable, Rule, Text, Trimmed } from '../../platform/validation/fields.js';
import { domainProblem } from './domains.js';
import { mappingProblem } from './mapping.js';
import { Provider, UPSTREAM_KINDS, type UpstreamKind } from './provider.entity.js';

const SIGN_UPS = ['closed', 'invite', 'open'] as const;

/** Secrets and codes go to these addresses. */
export function upstreamUrlProblem(text: string): string | undefined {
  return (
    endpointProblem(text) ??
    (isUnencryptedRedirect(text)
      ? 'must use https; http is for loopback addresses only'
      : undefined)
  );
}

function Secret(): PropertyDecorator {
  return applyDecorators(
    Trimmed(),
    IsString({ message: '$property must be text that is not empty' }),
    MaxLength(4000),
  );
}

/** Null, or an empty list of scopes, means the kind's own. */
export class ProviderSettings {
  /** On its button. */
  @Omittable() @Text(60) name?: string;
  @Omittable() @IsBoolean() active?: boolean;

  /** Needed for `oidc`. For GitHub it is an Enterprise Server's address, and for Entra `https://login.microsoftonline.com/TENANT/v2.0`. */
  @IsOptional() @Rule(upstreamUrlProblem) @Text(500) issuer?: string | null;
  @IsOptional() @Rule(upstreamUrlProblem) @Text(1000) authorizationEndpoint?: string | null;
  @IsOptional() @Rule(upstreamUrlProblem) @Text(1000) tokenEndpoint?: string | null;
  /** For GitHub, the API's `/user`. */
  @IsOptional() @Rule(upstreamUrlProblem) @Text(1000) userinfoEndpoint?: string | null;
  @IsOptional() @Rule(upstreamUrlProblem) @Text(1000) jwksUri?: string | null;
  /** How the secret is sent. */
  @IsOptional() @IsIn(['basic', 'post']) tokenAuthMethod?: 'basic' | 'post' | null;
  @Omittable() @Names() scopes?: string[];

  /** Apple's Team ID. */
  @IsOptional() @Text(100) teamId?: string | null;
  /** The id of Apple's key. */
  @IsOptional() @Text(100) keyId?: string | null;
  /** The Entra tenant ids that may sign in. Empty means all that the issuer serves. */
  @Omittable() @Names(100) tenants?: string[];

  /** Whether a first sign-in creates an account. Null follows the server's setting. */
  @IsOptional() @IsIn(SIGN_UPS) signUp?: 'closed' | 'invite' | 'open' | null;
  /** Only a verified address at one of these gets an account, or is linked by trust. */
  @Omittable() @Rule(domainProblem) @Names(253) allowedDomains?: string[];
  /** An address at one of these, typed at sign-in, leads to this provider. */
  @Omittable() @Rule(domainProblem) @Names(253) routedDomains?: string[];
  /** For a new account. `member` by default. */
  @Omittable() @Names() defaultRoles?: string[];
  /** Links to the account with the same address by itself, if both sides have verified it. */
  @Omittable() @IsBoolean() trusted?: boolean;
  /** Applied at each sign-in, such as `groups=staff -> role:editor` or `hd=example.com -> group:Acme`. */
  @Omittable() @Rule(mappingProblem) @Names(500) mappings?: string[];
}

export class NewProvider extends ProviderSettings {
  /** Part of its redirect URI. Stored in lower case. */
  @Matches(/^[a-z\d][\w-]*$/, { message: '$property may hold letters, digits, _ and -' })
  @Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' ? value.toLowerCase() : value,
  )
  @Text(60)
  id!: string;

  @IsIn(UPSTREAM_KINDS) @ApiProperty({ enum: UPSTREAM_KINDS }) kind!: UpstreamKind;
  /** For Apple, the Services ID. */
  @Text(500) clientId!: string;
  /** For Apple, the content of the `.p8` file. It is never shown again. */
  @Secret() clientSecret!: string;
}

export class ProviderChanges extends ProviderSettings {
  @Omittable() @Text(500) clientId?: string;
  @Omittable() @Secret() clientSecret?: string;
}

export class ProviderView extends ProviderSettings {
  id!: string;
  @ApiProperty({ type: String }) kind!: Provider['kind'];
  clientId!: string;
  /** To be registered with the provider. */
  redirectUri!: string;
}

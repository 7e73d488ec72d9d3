import { ApiProperty } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsIn,
  IsInt,
  IsOptional,
  Matches,
  Max,
  Min,
} from 'class-validator';
import { KYC_MARKS, type KycMark } from '../access/kyc.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Names, Omittable, QueryFlag, Rule, Text } from '../platform/validation/fields.js';
import {
  type Client,
  CLIENT_ORIGINS,
  GRANT_TYPES,
  type GrantType,
  SIGNING_ALGORITHMS,
  type SigningAlgorithm,
  SUBJECT_TYPES,
  WALLET_CLAIM_TYPES,
} from './client.entity.js';
import { KeySetField } from './keys/key-set.js';
import { endpointProblem, redirectUriProblem } from './redirect-uri.js';
import { hostProblem } from './trusted-domains.js';

const DAY = 86_400;

/** What whoever owns an app decides about it. */
export class ApplicationSettings {
  /** Matched exactly. A public client's loopback address takes any port. */
  @Omittable() @Rule(redirectUriProblem) @Names(2000) redirectUris?: string[];
  @Omittable() @Rule(redirectUriProblem) @Names(2000) postLogoutRedirectUris?: string[];
  /** Gets a logout token when a user's session ends. */
  @IsOptional() @Rule(endpointProblem) @Text(2000) backchannelLogoutUri?: string | null;

  /** Asked each night which of the app's entities that have files are gone. */
  @IsOptional() @Rule(endpointProblem) @Text(2000) uploadCheckUri?: string | null;
  /** `authorization_code` and `refresh_token` by default. */
  @Omittable()
  @IsIn(GRANT_TYPES, { each: true })
  @Names()
  @ApiProperty({ enum: GRANT_TYPES, isArray: true })
  grantTypes?: GrantType[];
  /** What a request without `scope` gets. Null means all of `scopes`. */
  @IsOptional() @Names() defaultScopes?: string[] | null;
  /** A public client needs PKCE in any case. */
  @Omittable() @IsBoolean() requirePkce?: boolean;
  @Omittable() @IsIn(['jwt', 'opaque']) tokenFormat?: 'jwt' | 'opaque';

  /** Its public keys, for assertions and signed requests. */
  @IsOptional() @KeySetField() jwks?: Client['jwks'];
  /** Where its public keys are, in place of `jwks`. */
  @IsOptional() @Rule(endpointProblem) @Text(2000) jwksUri?: string | null;
  /** It authenticates with signed assertions, and no secret works. */
  @Omittable() @IsBoolean() privateKeyJwt?: boolean;
  @Omittable() @IsBoolean() requirePushedRequests?: boolean;
  @Omittable() @IsBoolean() requireSignedRequests?: boolean;
  @Omittable() @IsBoolean() requireDpop?: boolean;
  /** Enforces the FAPI 2.0 Security Profile, and turns on the settings that it needs. */
  @Omittable() @IsBoolean() fapi2?: boolean;
  /** Of the tokens that it gets. RS256 by default. */
  @Omittable()
  @IsIn(SIGNING_ALGORITHMS)
  @ApiProperty({ enum: SIGNING_ALGORITHMS })
  signingAlgorithm?: SigningAlgorithm;
  /** With `pairwise`, it knows each user by a `sub` of its own. */
  @Omittable()
  @IsIn(SUBJECT_TYPES)
  @ApiProperty({ enum: SUBJECT_TYPES })
  subjectType?: Client['subjectType'];
}

/** What only an admin decides. */
export class ClientSettings extends ApplicationSettings {
  /** An inactive client signs nobody in, and its tokens are refused until it is active again. */
  @Omittable() @IsBoolean() active?: boolean;
  @Omittable() @IsBoolean() allowPlainPkce?: boolean;
  /** For a first-party app. Admin scopes are asked for all the same. */
  @Omittable() @IsBoolean() skipConsent?: boolean;
  /** Hosts whose pages may start a sign-in through a provider with a bare link. Each is for one client. */
  @Omittable() @Rule(hostProblem) @Names(300) trustedDomains?: string[];

  /** What it may ask wallets for in Postern's name. Only for a site that you trust as much as Postern. */
  @Omittable() @IsIn(WALLET_CLAIM_TYPES, { each: true }) @Names() delegatedClaims?: string[];

  /** May introspect the access tokens of every client. */
  @Omittable() @IsBoolean() resourceServer?: boolean;
  /** In seconds. Null means the server's setting. */
  @IsOptional() @Max(30 * DAY) @Min(1) @IsInt() accessTokenTtl?: number | null;
  @IsOptional() @Max(30 * DAY) @Min(1) @IsInt() idTokenTtl?: number | null;
  @IsOptional() @Max(3650 * DAY) @Min(1) @IsInt() refreshTokenTtl?: number | null;
  @IsOptional() @Max(600) @Min(1) @IsInt() codeTtl?: number | null;
  /** Users must be in one of these regions. */
  @Omittable()
  @Max(999_999_999, { each: true })
  @Min(1, { each: true })
  @IsInt({ each: true })
  @ArrayMaxSize(100)
  @IsArray()
  requiredRegions?: number[];
  /** Users must be in one of these groups. */
  @Omittable() @Names() requiredGroups?: string[];
  /** Users must hold one of these roles. */
  @Omittable() @Names() requiredRoles?: string[];
  /** Users must have every one of these marks. */
  @Omittable()
  @IsIn(KYC_MARKS, { each: true })
  @Names()
  @ApiProperty({ enum: KYC_MARKS, isArray: true })
  requiredKyc?: KycMark[];

  /** Users must sign in with a second factor. Whoever has none is asked to add one. */
  @Omittable() @IsBoolean() requireSecondFactor?: boolean;

  /** Pairwise clients of one sector share their subjects. */
  @IsOptional() @Text(255) sector?: string | null;
  /** It may exchange the tokens that are meant for these resources, beside its own. */
  @Omittable() @Names(255) exchangeFrom?: string[];
  /** The resources for which it gets tokens in exchange. */
  @Omittable() @Names(255) exchangeTo?: string[];
}

export class NewClient extends ClientSettings {
  /** The `client_id`. A random one by default. */
  @Omittable()
  @Matches(/^\w[\w.~@:+-]*$/, {
    message:
      '$property may hold letters, digits and . _ - ~ @ : +, and must start with a letter or digit',
  })
  @Text(200)
  id?: string;

  /** Shown to users. */
  @Text(100) name!: string;
  /** The scopes that it may ask for. */
  @Names() scopes!: string[];
  /** A confidential client gets a secret. False by default. */
  @Omittable() @IsBoolean() confidential?: boolean;
}

export class ClientChanges extends ClientSettings {
  @Omittable() @Text(100) name?: string;
  @Omittable() @Names() scopes?: string[];
}

export class ClientQuery extends SearchQuery {
  @Omittable() @QueryFlag() active?: boolean;
  @Omittable()
  @IsIn(CLIENT_ORIGINS)
  @ApiProperty({ enum: CLIENT_ORIGINS })
  origin?: Client['origin'];
  /** The apps that this user registered. */
  @IsOptional() @Text(255) ownerId?: string;
}

/** `NewClient` describes the settings. */
export class ClientView {
  id!: string;
  name!: string;
  active!: boolean;
  redirectUris!: string[];
  postLogoutRedirectUris!: string[];
  backchannelLogoutUri!: string | null;
  uploadCheckUri!: string | null;
  trustedDomains!: string[];
  delegatedClaims!: string[];
  /** The uuid of an upload. */
  logoId!: string | null;
  @ApiProperty({ enum: GRANT_TYPES, isArray: true }) grantTypes!: GrantType[];
  scopes!: string[];
  defaultScopes!: string[] | null;
  requirePkce!: boolean;
  allowPlainPkce!: boolean;
  skipConsent!: boolean;
  resourceServer!: boolean;
  tokenFormat!: 'jwt' | 'opaque';
  accessTokenTtl!: number | null;
  idTokenTtl!: number | null;
  refreshTokenTtl!: number | null;
  codeTtl!: number | null;
  requiredRegions!: number[];
  requiredGroups!: string[];
  requiredRoles!: string[];
  @ApiProperty({ enum: KYC_MARKS, isArray: true }) requiredKyc!: KycMark[];
  requireSecondFactor!: boolean;
  @ApiProperty({ type: Object, nullable: true }) jwks!: Client['jwks'];
  jwksUri!: string | null;
  privateKeyJwt!: boolean;
  requirePushedRequests!: boolean;
  requireSignedRequests!: boolean;
  requireDpop!: boolean;
  fapi2!: boolean;
  @ApiProperty({ enum: SIGNING_ALGORITHMS }) signingAlgorithm!: SigningAlgorithm;
  @ApiProperty({ enum: SUBJECT_TYPES }) subjectType!: Client['subjectType'];
  sector!: string | null;
  exchangeFrom!: string[];
  exchangeTo!: string[];
  confidential!: boolean;
  /** A built-in client is locked. */
  @ApiProperty({ enum: CLIENT_ORIGINS }) origin!: Client['origin'];
  ownerId!: string | null;
  /** What it holds when it calls in its own name. */
  roles!: string[];
  createdAt!: Date;
}

export class ClientWithSecret extends ClientView {
  /** Shown this once, and only for a confidential client. */
  secret?: string;
}

import { isDeepStrictEqual } from 'node:util';
import { splitList } from '../../platform/config/setting-types.js';
import { inWords } from '../../platform/errors/message.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { isRecord, isStorable } from '../../platform/http/parameters.js';
import { validate } from '../../platform/validation/validate.js';
import { AUTHENTICATION_METHODS } from '../authentication/client-credentials.js';
import { NewClient } from '../client.dto.js';
import { type Client, GRANT_TYPES, TOKEN_EXCHANGE } from '../client.entity.js';
import { endpointProblem } from '../redirect-uri.js';
import type { ScopeOffer } from '../scope-policy.js';

const LINKS = ['client_uri', 'logo_uri', 'tos_uri', 'policy_uri', 'sector_identifier_uri'];
const ECHOED = [...LINKS, 'software_id', 'software_version', 'application_type'];

/** A client that asks for anything else here would not work, so it is told at once. */
const UNSUPPORTED = [
  'id_token_encrypted_response_alg',
  'userinfo_signed_response_alg',
  'userinfo_encrypted_response_alg',
];

const WIRE_NAMES: Record<string, string> = {
  name: 'client_name',
  redirectUris: 'redirect_uris',
  postLogoutRedirectUris: 'post_logout_redirect_uris',
  backchannelLogoutUri: 'backchannel_logout_uri',
  grantTypes: 'grant_types',
  jwksUri: 'jwks_uri',
  signingAlgorithm: 'id_token_signed_response_alg',
  subjectType: 'subject_type',
  requirePushedRequests: 'require_pushed_authorization_requests',
  requireSignedRequests: 'require_signed_request_object',
  requireDpop: 'dpop_bound_access_tokens',
};

export function invalidMetadata(description: string): OAuthError {
  return new OAuthError('invalid_client_metadata', description);
}

/** RFC 7591 §3.2.2: the refusal of a client's setting, under its name on the wire. */
export function asMetadataError(error: unknown): unknown {
  const [fault] = error instanceof Refusal ? (error.details.fields ?? []) : [];
  if (!fault) return error;
  const description = inWords(fault, 'en', WIRE_NAMES[fault.field]);
  return new OAuthError(
    fault.field === 'redirectUris' ? 'invalid_redirect_uri' : 'invalid_client_metadata',
    description,
  );
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value.length <= 2000 && isStorable(value);
}

/** A registration request's body (RFC 7591 §2). Null and empty members count as absent. */
export class Metadata {
  private readonly members: Record<string, unknown>;

  constructor(body: unknown) {
    if (!isRecord(body))
      throw invalidMetadata('The request body must be a JSON object of client metadata.');
    this.members = body;
  }

  text(name: string): string | undefined {
    const value = this.members[name] ?? '';
    if (!isText(value))
      throw invalidMetadata(`${name} must be a string of at most 2000 characters, without NUL.`);
    return value.trim() || undefined;
  }

  /** The client's settings, with its scopes narrowed to those on offer. */
  settings(offer: ScopeOffer): NewClient {
    const unsupported = UNSUPPORTED.find((name) => this.text(name));
    if (unsupported) throw invalidMetadata(`${unsupported} must be left out.`);
    const redirectUris = this.members.redirect_uris ?? [];
    return validate(NewClient, {
      name: this.text('client_name') ?? 'Unnamed app',
      confidential: this.authenticationMethod() !== 'none',
      redirectUris,
      postLogoutRedirectUris: this.members.post_logout_redirect_uris ?? [],
      backchannelLogoutUri: this.text('backchannel_logout_uri') ?? null,
      grantTypes: this.grantTypes(),
      scopes: this.scopes(offer),
      jwks: isDeepStrictEqual(this.members.jwks, { keys: [] }) ? null : (this.members.jwks ?? null),
      jwksUri: this.text('jwks_uri') ?? null,
      privateKeyJwt: this.authenticationMethod() === 'private_key_jwt',
      requirePushedRequests: this.members.require_pushed_authorization_requests ?? false,
      requireSignedRequests: this.members.require_signed_request_object ?? false,
      requireDpop: this.members.dpop_bound_access_tokens ?? false,
      signingAlgorithm: this.text('id_token_signed_response_alg') ?? 'RS256',
      subjectType: this.text('subject_type') ?? 'public',
    });
  }

  /** What Postern does not act on, but gives back. */
  echoed(): NonNullable<Client['registrationMetadata']> {
    const echoed: Record<string, string | string[]> = {
      token_endpoint_auth_method: this.authenticationMethod(),
    };
    for (const name of ECHOED) {
      const value = this.text(name);
      if (value && LINKS.includes(name) && endpointProblem(value.replace(/#.*/, '')))
        throw invalidMetadata(`${name} must be an http or https URL.`);
      if (value) echoed[name] = value;
    }
    const contacts = this.list('contacts');
    return contacts ? { ...echoed, contacts } : echoed;
  }

  private list(name: string): string[] | undefined {
    const value = this.members[name] ?? [];
    if (!Array.isArray(value) || value.length > 20 || !value.every(isText))
      throw invalidMetadata(`${name} must be a list of at most 20 strings.`);
    return value.length > 0 ? value : undefined;
  }

  private authenticationMethod(): string {
    const method = this.text('token_endpoint_auth_method') ?? 'client_secret_basic';
    if (AUTHENTICATION_METHODS.includes(method)) return method;
    throw invalidMetadata(
      `token_endpoint_auth_method must be one of ${AUTHENTICATION_METHODS.join(', ')}.`,
    );
  }

  /** RFC 7591 §3.2.1 lets the server replace values: it keeps those that it supports. */
  private grantTypes(): string[] {
    const asked = this.list('grant_types') ?? ['authorization_code'];
    const open = GRANT_TYPES.filter((type) => type !== TOKEN_EXCHANGE);
    const kept = open.filter((type) => asked.includes(type));
    if (kept.length === 0)
      throw invalidMetadata(`grant_types must hold one of ${open.join(', ')}.`);
    if (
      kept.includes('authorization_code') &&
      this.list('response_types')?.includes('code') === false
    ) {
      throw invalidMetadata('response_types must hold code, the only one that Postern supports.');
    }
    return kept;
  }

  private scopes({ ceiling, usual }: ScopeOffer): string[] {
    const asked = splitList(this.text('scope') ?? '');
    const kept = asked.length === 0 ? usual : asked.filter((name) => ceiling.includes(name));
    if (kept.length === 0)
      throw invalidMetadata(
        `scope must name one that self-registered clients can have: ${ceiling.join(' ')}.`,
      );
    return kept;
  }
}

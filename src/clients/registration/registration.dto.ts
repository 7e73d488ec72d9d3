/** RFC 7591 §2. Unknown members are ignored. */
export class ClientMetadata {
  client_name?: string;
  /** https, loopback http, or a private-use scheme. */
  redirect_uris?: string[];
  /** `client_secret_basic` by default; `none` makes a public client; `private_key_jwt` needs keys. */
  token_endpoint_auth_method?: string;
  /** `authorization_code` by default. Those that Postern lacks are dropped. */
  grant_types?: string[];
  response_types?: string[];
  /** Narrowed to the operator's list, which is also the default. */
  scope?: string;
  post_logout_redirect_uris?: string[];
  backchannel_logout_uri?: string;
  jwks?: object;
  jwks_uri?: string;
  /** RS256, PS256, ES256 or EdDSA. Its access tokens are signed in the same way. */
  id_token_signed_response_alg?: string;
  /** `public` or `pairwise`. */
  subject_type?: string;
  sector_identifier_uri?: string;
  require_pushed_authorization_requests?: boolean;
  require_signed_request_object?: boolean;
  dpop_bound_access_tokens?: boolean;
}

export class ClientUpdate extends ClientMetadata {
  client_id!: string;
}

export class ClientInformation extends ClientUpdate {
  /** Only in the reply to the registration. */
  client_secret?: string;
  client_id_issued_at!: number;
  client_secret_expires_at?: number;
  registration_access_token!: string;
  registration_client_uri!: string;
}

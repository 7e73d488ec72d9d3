export class ClientFields {
  /** Unless it is sent by HTTP Basic. */
  client_id?: string;
  /** Unless it is sent by HTTP Basic. A public client has none. */
  client_secret?: string;
}

export class TokenFields extends ClientFields {
  grant_type!:
    | 'authorization_code'
    | 'refresh_token'
    | 'client_credentials'
    | 'urn:ietf:params:oauth:grant-type:device_code';
  code?: string;
  redirect_uri?: string;
  code_verifier?: string;
  refresh_token?: string;
  device_code?: string;
  /** Separated by spaces. */
  scope?: string;
}

export class TokenResponse {
  access_token!: string;
  token_type!: 'Bearer';
  expires_in!: number;
  /** What was granted, without what that implies. */
  scope!: string;
  refresh_token?: string;
  id_token?: string;
}

export class PresentedToken extends ClientFields {
  token!: string;
  /** Not needed: a token's kind shows in its form. */
  token_type_hint?: string;
}

/** For a token that is not active, `active` is the only member. */
export class Introspection {
  active!: boolean;
  /** `Bearer` for an access token or access key; absent for a refresh token. */
  token_type?: string;
  scope?: string;
  client_id?: string;
  sub?: string;
  username?: string;
  iss?: string;
  aud?: string;
  iat?: number;
  exp?: number;
  jti?: string;
  /** For an access key, which only the client that it was made for can introspect. */
  access_key_id?: string;
  access_key_name?: string;
}

/** It has every claim that the token's scopes release. */
export class UserInfo {
  sub!: string;
  preferred_username?: string;
  name?: string;
  email?: string;
  email_verified?: boolean;
}

export class UserEmail {
  email!: string;
  primary!: boolean;
  verified!: boolean;
}

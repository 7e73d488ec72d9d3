/** The members that every client reads. The reply has more: see RFC 8414 §2. */
export class ServerMetadata {
  issuer!: string;
  authorization_endpoint!: string;
  token_endpoint!: string;
  userinfo_endpoint!: string;
  jwks_uri!: string;
  scopes_supported!: string[];
  grant_types_supported!: string[];
}

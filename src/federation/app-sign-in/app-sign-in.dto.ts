export class AppSignInCode {
  /** The provider's id. */
  provider!: string;
  /** From the address to which the browser returned. It works once, for a minute. */
  code!: string;
}

export class AppSession {
  /** An access token of the client, as a JWT. */
  sessionToken!: string;
  /** For the token endpoint, with the client's credentials. */
  refreshToken!: string;
  /** The same for one browser and one client. */
  visitorId!: string;
}

export class AppSignInQuery {
  /** A page of the referrer's origin to return to. */
  redirect?: string;
  /** Comes back with the code. */
  state?: string;
}

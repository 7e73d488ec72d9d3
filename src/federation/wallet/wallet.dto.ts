export class WalletToken {
  /** The session's token. */
  _t_!: string;
}

export class WalletSession {
  token!: string;
  status!: string;
  /** The deep link, which is also the content of the QR code. */
  url!: string;
  expiresAt!: Date;
  appInfo!: object;
  extra!: object;
}

/** Without the cookie from `token`, there is `status` and nothing else. */
export class WalletStatus {
  /** `created`, `scanned`, `succeed`, `error`, `busy`, `forbidden` or `expired`. */
  status!: string;
  token?: string;
  did?: string;
  error?: string;
  reference?: string;
  /** Where the browser goes on. */
  next?: string;
}

export class WalletTimeout {
  token!: string;
}

export class WalletAnswer {
  userPk!: string;
  /** The wallet's signed answer. */
  userInfo!: string;
}

export class WalletReply {
  appPk!: string;
  /** The next request, the result or a refusal, signed. */
  authInfo!: string;
}

export class DelegationRequest {
  /** The DID of the member site's own key. */
  agent_did!: string;
  /** Claim types, separated by spaces. By default all that the client may have. */
  claims?: string;
  /** In seconds: 3600 by default, and at most 86400. */
  expires_in?: string;
}

export class DelegatorView {
  address!: string;
  publicKey!: string;
}

/** The options of the SDK's `WalletAuthenticator` that have these names. */
export class DelegationView {
  delegator!: DelegatorView;
  delegation!: string;
  appInfo!: object;
  expiresAt!: Date;
}

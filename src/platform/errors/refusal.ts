const STATUS = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  too_large: 413,
  unsupported_media_type: 415,
  throttled: 429,
  internal: 500,
  unavailable: 503,
} as const;

export type RefusalKind = keyof typeof STATUS;

export interface FieldError {
  field: string;
  message: string;
}

/** A value that is not among those that the client may use. */
export interface Mismatch {
  parameter: 'redirect_uri' | 'post_logout_redirect_uri' | 'scope' | 'grant_type';
  expected: string[];
  received: string;
}

export interface RefusalDetails {
  /** The inputs at fault. */
  fields?: FieldError[];
  /** For the operator's log only; the caller never sees it. */
  reason?: string;
  /** For admins and the app's owner; the caller never sees it. */
  mismatch?: Mismatch;
  /** Seconds until the same request may succeed. */
  retryAfter?: number;
  /** A `WWW-Authenticate` value. */
  challenge?: string;
  /** A `DPoP-Nonce` value. */
  nonce?: string;
  /** What the caller lacks, by kind: `{ permissions: ['users:read'] }`. */
  missing?: Record<string, readonly string[]>;
}

/** A request that Postern declines on purpose. Each edge (API, page, CLI) gives it its own form. */
export class Refusal extends Error {
  constructor(
    readonly kind: RefusalKind,
    message: string,
    readonly details: RefusalDetails = {},
  ) {
    super(message);
  }

  static field(field: string, message: string, kind: RefusalKind = 'invalid'): Refusal {
    return new Refusal(kind, message, { fields: [{ field, message }] });
  }

  static notFound(thing: string, name: string | number): Refusal {
    return new Refusal('not_found', `There is no ${thing} "${name}".`);
  }

  get status(): number {
    return STATUS[this.kind];
  }
}

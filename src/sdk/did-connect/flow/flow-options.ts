import {
  FUNCTION,
  matching,
  type OptionRules,
  secondsUpTo,
} from '../../connection/check-options.js';
import type { AppRequest } from '../../http/request.js';
import type { ClaimAnswer } from '../claims/claim.js';
import type { ClaimContext, Claims, ClaimSource } from '../claims/declared-claims.js';
import type { Status } from '../storage/session-record.js';
import type { Fields } from '../wire/fields.js';

export interface CallbackContext extends ClaimContext {
  token: string;
  action: string;
  status: Status;
  step: number;
  /** The challenge that was answered; empty if no answer caused the call. */
  challenge: string;
  /** The request that caused the call; a sweep has none. */
  req: AppRequest | undefined;
  /** Every verified answer so far. */
  claims: ClaimAnswer[];
  session: { token: string; status: Status; userDid: string; userPk: string; error?: string };
  /** Secure values are sealed, and go once to the browser that began, after success. */
  updateSession: (values: Fields, secure?: boolean) => Promise<void>;
}

/** Any other field reaches the wallet under `response`. */
export interface AuthResult extends Fields {
  successMessage?: string;
  /** Ends the session as an error. */
  errorMessage?: string;
  nextWorkflow?: string;
  /** Makes this session wait for that one. */
  nextToken?: string;
  nextWorkflowData?: Fields;
  nextUrl?: string;
  cookies?: Fields;
  storages?: Fields;
}

/** What `onError` is given: an error with the message of `err`, the value that was thrown. */
export interface Failure extends Error {
  err: unknown;
  token?: string | undefined;
  extraParams?: Fields | undefined;
}

type Callback<Result = unknown> = (
  context: CallbackContext,
) => Result | void | Promise<Result | void>;

export interface FlowOptions {
  action: string;
  claims?: Claims;
  /** The first step: its description, its settings, or `false` to go without it. */
  authPrincipal?: boolean | string | ClaimSource<'authPrincipal'>;
  /** How long a session lasts, in seconds. */
  expiresIn?: number;
  onStart?: Callback<Fields>;
  onConnect?: Callback<Claims>;
  onAuth?: Callback<AuthResult>;
  onDecline?: Callback;
  onComplete?: Callback;
  onExpire?: Callback;
  onError?: (failure: Failure) => unknown;
}

export const FLOW_RULES: OptionRules<FlowOptions> = {
  action: matching(/^[\w-]{1,64}$/, 'up to 64 letters, digits, "-" and "_"'),
  claims: { expected: 'an object or a list', accepts: (value) => typeof value === 'object' },
  authPrincipal: {
    expected: 'a flag, a description or a claim',
    accepts: (value) => value !== null && typeof value !== 'number',
  },
  expiresIn: secondsUpTo(3600),
  onStart: FUNCTION,
  onConnect: FUNCTION,
  onAuth: FUNCTION,
  onDecline: FUNCTION,
  onComplete: FUNCTION,
  onExpire: FUNCTION,
  onError: FUNCTION,
};

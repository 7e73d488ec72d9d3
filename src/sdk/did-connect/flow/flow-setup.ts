import type { AppRequest } from '../../http/request.js';
import type { Occasion, WalletAuthenticator } from '../authenticator/wallet-authenticator.js';
import { type DeclaredClaim, declaredSteps } from '../claims/declared-claims.js';
import type { SessionRecord, SessionState, Status } from '../storage/session-record.js';
import type { SessionStorage } from '../storage/session-storage.js';
import { TOKEN_PARAMETER } from '../wire/deep-link.js';
import type { FlowOptions } from './flow-options.js';

export interface ConnectNotification {
  type: 'connect';
  url: string;
  checkUrl: string;
}

/** What the flows of one `WalletHandlers` have in common. */
export interface SharedSettings {
  /** The path between the base address and the action. */
  prefix?: string;
  autoConnect?: boolean;
  connectedDidOnly?: boolean;
  sendNotificationFn?: (did: string, notification: ConnectNotification) => unknown;
  sendToRelayFn?: (topic: string, event: 'updated', data: { status: Status }) => unknown;
  logger?: { error(...details: unknown[]): unknown };
}

/** Everything that the steps of one action's sessions work with. */
export interface FlowSetup {
  options: FlowOptions;
  shared: SharedSettings;
  steps: DeclaredClaim[][];
  authenticator: WalletAuthenticator;
  storage: SessionStorage;
  /** The set-up of another session, to which one of these is chained. */
  setupOf(record: SessionRecord): FlowSetup | undefined;
}

/** One request to a flow. */
export interface Call {
  setup: FlowSetup;
  req?: AppRequest | undefined;
  challenge?: string;
}

export function stepsOf({ claims, authPrincipal = true }: FlowOptions): DeclaredClaim[][] {
  const steps = declaredSteps(claims);
  if (steps[0]?.some(({ type }) => type === 'authPrincipal')) return steps;
  if (authPrincipal === false) {
    if (steps.length === 0) throw new TypeError('Without authPrincipal, there must be claims.');
    return steps;
  }
  const given = typeof authPrincipal === 'string' ? { description: authPrincipal } : authPrincipal;
  // If it may be the only step, the wallet has to ask its user.
  const source =
    typeof given === 'function'
      ? given
      : { supervised: steps.length === 0, ...(given !== true && given) };
  return [[{ key: 'authPrincipal', type: 'authPrincipal', source }], ...steps];
}

export function pathOf({ shared, options }: FlowSetup): string {
  return `${shared.prefix ?? '/api/did'}/${options.action}`;
}

export function urlOf(setup: FlowSetup, route: 'auth' | 'status', token: string): string {
  return `${setup.authenticator.baseUrl}${pathOf(setup)}/${route}?${TOKEN_PARAMETER}=${token}`;
}

export function occasionOf({ req }: Call, state?: SessionState): Occasion {
  return { request: req, extraParams: state?.extraParams ?? {}, context: state?.context ?? {} };
}

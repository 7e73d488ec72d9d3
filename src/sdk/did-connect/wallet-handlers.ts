import type { IncomingMessage, ServerResponse } from 'node:http';
import {
  checkOptions,
  FLAG,
  FUNCTION,
  matching,
  type OptionRules,
} from '../connection/check-options.js';
import type { Middleware } from '../http/middleware.js';
import type { WalletAuthenticator } from './authenticator/wallet-authenticator.js';
import { OBJECT } from './claims/claim-rules.js';
import { checkDeclared } from './claims/plan-claims.js';
import { ConnectFlow } from './flow/connect-flow.js';
import { FLOW_RULES, type FlowOptions } from './flow/flow-options.js';
import { FlowRegistry } from './flow/flow-registry.js';
import { type SharedSettings, stepsOf } from './flow/flow-setup.js';
import { expireSessions, purgeSessions } from './flow/sweep-sessions.js';
import { openSession, serveToken } from './http/browser.routes.js';
import { ConnectRouter, routeOf } from './http/connect.router.js';
import type { KnownDid } from './http/exchange.js';
import type { SessionStorage } from './storage/session-storage.js';
import { isFields, itemsOf } from './wire/fields.js';

const DEFAULT_SWEEP_INTERVAL = 5;

interface Parts {
  authenticator?: WalletAuthenticator;
  storage?: SessionStorage;
}

export interface HandlersOptions extends Parts, SharedSettings {
  /** Another name for `storage`. */
  tokenStorage?: SessionStorage;
  /** Without it, the browser's own word is taken. */
  getConnectedDid?: KnownDid;
  /** The seconds between the sweeps that `attach` starts; 0 leaves them to the app. */
  sweepInterval?: number;
}

export interface AttachOptions extends Parts, Partial<FlowOptions> {
  /** An Express app or router on which to mount the action's routes. */
  app?: { use(middleware: Middleware): unknown };
}

/** Middleware for an action's routes. Called for any other request, it opens a session. */
export interface Attached {
  (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void;
  (request: IncomingMessage, response: ServerResponse): Promise<string | undefined>;
  flow: ConnectFlow;
  /** Answers as the `token` route does, at any path. */
  generateSession: (request: IncomingMessage, response: ServerResponse) => Promise<void>;
}

const PARTS_RULES = { authenticator: OBJECT, storage: OBJECT };

const RULES: OptionRules<HandlersOptions> = {
  ...PARTS_RULES,
  tokenStorage: OBJECT,
  prefix: matching(/^(\/[\w.~-]+)*$/, 'a path such as /api/did'),
  autoConnect: FLAG,
  connectedDidOnly: FLAG,
  getConnectedDid: FUNCTION,
  sendNotificationFn: FUNCTION,
  sendToRelayFn: FUNCTION,
  logger: OBJECT,
  sweepInterval: {
    expected: 'a number of seconds from 0 to 3600',
    accepts: (value) => typeof value === 'number' && value >= 0 && value <= 3600,
  },
};

/** Express lists the handlers of the route that matched. */
function isRouteHandler(request: object, handler: unknown): boolean {
  const route = 'route' in request && isFields(request.route) ? request.route : {};
  return itemsOf(route.stack).some((layer) => isFields(layer) && layer.handle === handler);
}

/** The DID Connect actions of an app. */
export class WalletHandlers {
  readonly #options: HandlersOptions;
  readonly #flows = new FlowRegistry();
  readonly #router: ConnectRouter;
  readonly #attached = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: HandlersOptions = {}) {
    checkOptions(options, RULES);
    this.#options = options;
    this.#router = new ConnectRouter(this.#flows, options.getConnectedDid);
  }

  /** Serves the routes of every attached action, those attached later too. */
  readonly middleware: Middleware = (request, response, next) => {
    for (const flow of this.#flows.all()) {
      const route = this.#attached.has(flow.setup.options.action) && routeOf(flow, request);
      if (route) return void this.#router.serve(route, flow, request, response);
    }
    next();
  };

  /** Defines an action without routes or timers, for an app that brings its own. */
  flow(options: FlowOptions & Parts): ConnectFlow {
    checkOptions({ ...options, action: options.action ?? '' }, { ...FLOW_RULES, ...PARTS_RULES });
    const shared = this.#options;
    const authenticator = options.authenticator ?? shared.authenticator;
    const storage = options.storage ?? shared.storage ?? shared.tokenStorage;
    if (!authenticator || !storage)
      throw new TypeError('The options "authenticator" and "storage" are needed.');
    const steps = stepsOf(options);
    checkDeclared(steps, authenticator.mayHaveChain);
    const flow = new ConnectFlow({
      options,
      shared,
      steps,
      authenticator,
      storage,
      setupOf: ({ action, token }) => this.#flows.find(action, token)?.setup,
    });
    this.#flows.add(flow);
    return flow;
  }

  attach({ app, action = 'connect', ...options }: AttachOptions): Attached {
    if (!options.onAuth && !options.onComplete)
      throw new TypeError('The option "onAuth" is needed, or else "onComplete".');
    const flow = this.flow({ ...options, action });
    const router = this.#router;
    const handle = async (req: IncomingMessage, res: ServerResponse, next?: () => void) => {
      const route = routeOf(flow, req) ?? (next && isRouteHandler(req, handle) && serveToken);
      if (route) return router.serve(route, flow, req, res);
      if (next) return next();
      const started = await openSession(await router.exchange(flow, req, res));
      this.#flows.pin(flow, started);
      return started.url;
    };
    const generateSession = router.serve.bind(router, serveToken, flow);
    const attached = Object.assign(handle, { flow, generateSession }) as Attached;
    this.#attached.add(action);
    this.#startSweeps();
    app?.use((req, res, next) => attached(req, res, next));
    return attached;
  }

  /** Ends overdue sessions, with their callbacks, and deletes old ones. Gives how many it ended. */
  async sweep(): Promise<number> {
    const setups = this.#flows.all().map(({ setup }) => setup);
    let ended = 0;
    for (const setup of setups) ended += await expireSessions(setup);
    const oneForEachStorage = new Map(setups.map((setup) => [setup.storage, setup]));
    for (const setup of oneForEachStorage.values()) await purgeSessions(setup);
    this.#flows.dropOldPins();
    return ended;
  }

  /** Stops the sweeps that `attach` started. */
  close(): void {
    clearInterval(this.#timer);
  }

  #startSweeps(): void {
    const { sweepInterval = DEFAULT_SWEEP_INTERVAL, logger = console } = this.#options;
    if (this.#timer || sweepInterval === 0) return;
    const sweep = () => void this.sweep().catch((error: unknown) => logger.error(error));
    this.#timer = setInterval(sweep, sweepInterval * 1000).unref();
  }
}

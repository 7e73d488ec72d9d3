import type { Middleware } from '../http/middleware.js';
import { FLOW_RULES, type FlowOptions } from './flow/flow-options.js';
import type { ConnectFlow } from './flow/connect-flow.js';
import { type Attached, type HandlersOptions, WalletHandlers } from './wallet-handlers.js';

export type ConnectHandlersOptions = HandlersOptions & Partial<FlowOptions>;

export interface ConnectHandlers {
  /** Opens a session, at whatever path it is mounted. */
  handleSessionCreate: Attached['generateSession'];
  /** Serves the rest of the session. */
  middleware: Middleware;
  flow: ConnectFlow;
  close: () => void;
}

/** Handlers with a single action, `connect` unless it is given another name. */
export function createConnectHandlers(options: ConnectHandlersOptions): ConnectHandlers {
  const part = (ofFlow: boolean) =>
    Object.fromEntries(
      Object.entries(options).filter(([name]) => Object.hasOwn(FLOW_RULES, name) === ofFlow),
    );
  const handlers = new WalletHandlers(part(false));
  const { flow, generateSession } = handlers.attach({ onAuth() {}, ...part(true) });
  return {
    handleSessionCreate: generateSession,
    middleware: handlers.middleware,
    flow,
    close: () => handlers.close(),
  };
}

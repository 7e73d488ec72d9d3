import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from '../../http/refusal.js';
import { type AppRequest, targetOf } from '../../http/request.js';
import { sendRefusal } from '../../http/response.js';
import { explain } from '../flow/callbacks.js';
import type { ConnectFlow } from '../flow/connect-flow.js';
import type { FlowRegistry } from '../flow/flow-registry.js';
import { pathOf } from '../flow/flow-setup.js';
import { TOKEN_PARAMETER } from '../wire/deep-link.js';
import { serveEvents, serveStatus, serveTimeout, serveToken } from './browser.routes.js';
import type { Exchange, KnownDid } from './exchange.js';
import { readParams } from './read-params.js';
import { serveAnswer, servePreflight, serveRequest } from './wallet.routes.js';

export type Route = (exchange: Exchange) => Promise<void>;

const ROUTES = new Map<string, Route>([
  ['GET /token', serveToken],
  ['POST /token', serveToken],
  ['GET /status', serveStatus],
  ['GET /events', serveEvents],
  ['GET /timeout', serveTimeout],
  ['GET /auth', serveRequest],
  ['POST /auth', serveAnswer],
  ['GET /auth/submit', serveAnswer],
  ['OPTIONS /auth', servePreflight],
  ['OPTIONS /auth/submit', servePreflight],
]);

/** A proxy may or may not take the path of the base address off. */
export function routeOf({ setup }: ConnectFlow, request: AppRequest): Route | undefined {
  const { path } = targetOf(request);
  const own = pathOf(setup);
  const full = new URL(setup.authenticator.baseUrl + own).pathname;
  const base = [full, own].find((each) => path.startsWith(`${each}/`));
  return base ? ROUTES.get(`${request.method} ${path.slice(base.length)}`) : undefined;
}

/** Joins HTTP to the flows. */
export class ConnectRouter {
  constructor(
    private readonly flows: FlowRegistry,
    private readonly getConnectedDid?: KnownDid,
  ) {}

  async exchange(flow: ConnectFlow, req: IncomingMessage, res: ServerResponse): Promise<Exchange> {
    const params = await readParams(req);
    const token = params[TOKEN_PARAMETER];
    const own = (token ? this.flows.find(flow.setup.options.action, token) : undefined) ?? flow;
    return { flow: own, req, res, params, getConnectedDid: this.getConnectedDid };
  }

  /** Always answers, and never throws. */
  async serve(route: Route, flow: ConnectFlow, req: IncomingMessage, res: ServerResponse) {
    try {
      await route(await this.exchange(flow, req, res));
    } catch (error) {
      if (error instanceof Refusal) sendRefusal(res, error);
      else sendRefusal(res, new Refusal(500, { error: await explain(flow.setup, error) }));
    }
  }
}

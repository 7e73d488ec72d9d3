import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../connection/text-of.js';
import { cookiesOf, hostOnlyName, setCookie } from '../../http/cookies.js';
import { Refusal } from '../../http/refusal.js';
import { headerOf } from '../../http/request.js';
import { isToken } from '../flow/browser-secret.js';
import { explain } from '../flow/callbacks.js';
import type { BrowserInput } from '../flow/connect-flow.js';
import { GRACE } from '../flow/end-session.js';
import { occasionOf } from '../flow/flow-setup.js';
import type { SessionView } from '../flow/session-view.js';
import type { StartedSession } from '../flow/start-session.js';
import { isLive } from '../storage/session-record.js';
import { TOKEN_PARAMETER } from '../wire/deep-link.js';
import { type Exchange, sendJson, userAgentOf } from './exchange.js';
import { sealToBrowser } from './sealed-box.js';

const SECRET_HEADER = 'x-did-connect-secret';
const EVENT_INTERVAL = 500;

const unknownSession = () => new Refusal(400, { error: 'The session is unknown or has expired.' });

/** A cookie for each session, since tabs and chained workflows have several at once. */
function cookieOf({ flow }: Exchange, token: string) {
  const secure = flow.setup.authenticator.baseUrl.startsWith('https:');
  return { secure, name: hostOnlyName(`did_connect_${token.slice(0, 12)}`, secure) };
}

function inputOf(exchange: Exchange): BrowserInput {
  const { req, params } = exchange;
  const token = params[TOKEN_PARAMETER];
  if (!isToken(token)) throw unknownSession();
  const secret = headerOf(req, SECRET_HEADER) ?? cookiesOf(req)[cookieOf(exchange, token).name];
  return { token, secret, req };
}

async function connectedDidOf({ req, params, getConnectedDid }: Exchange) {
  if (getConnectedDid) return getConnectedDid(req);
  const named = textOf(headerOf(req, 'x-connected-did')) ?? textOf(params.connectedDid);
  return named ?? textOf(cookiesOf(req).connected_did);
}

/** Opens a session and gives the browser its secret in a cookie. */
export async function openSession(exchange: Exchange): Promise<StartedSession> {
  const { flow, req, res, params } = exchange;
  const connectedDid = await connectedDidOf(exchange);
  const started = await flow.start({ params, connectedDid, userAgent: userAgentOf(exchange), req });
  const { name, secure } = cookieOf(exchange, started.token);
  const maxAge = Math.ceil((started.expiresAt.getTime() + GRACE - Date.now()) / 1000);
  setCookie(res, name, started.secret, { secure, maxAge });
  return started;
}

/** The protocol reports a failure to start with status 200. */
export async function serveToken(exchange: Exchange): Promise<void> {
  const body = await openSession(exchange).catch(async (error: unknown) => ({
    error: await explain(exchange.flow.setup, error),
  }));
  sendJson(exchange.res, 200, body);
}

/** The app's values are also at the top, where pages look for them, but never over the engine's. */
async function statusBody({ flow, req }: Exchange, view: SessionView, secret: unknown) {
  if (!view.values) return view;
  const occasion = {
    ...occasionOf({ setup: flow.setup, req }),
    extraParams: view.extraParams ?? {},
  };
  const identity = await flow.setup.authenticator.identity(occasion).catch(() => undefined);
  const result = view.status === 'succeed' ? await flow.redeem(secret) : undefined;
  const { secureValues = {}, browserKey } = result ?? {};
  const secure = browserKey ? sealToBrowser(secureValues, browserKey) : secureValues;
  const values = { ...view.values, ...secure };
  const { appInfo, memberAppInfo } = identity ?? {};
  return { ...values, ...view, appInfo, memberAppInfo, values };
}

export async function serveStatus(exchange: Exchange): Promise<void> {
  const input = inputOf(exchange);
  const view = await exchange.flow.status(input);
  if (!view) throw unknownSession();
  const { status, error = 'The session is forbidden.' } = view;
  if (status === 'forbidden') sendJson(exchange.res, 403, { status, error });
  else sendJson(exchange.res, 200, await statusBody(exchange, view, input.secret));
}

export async function serveTimeout(exchange: Exchange): Promise<void> {
  const input = inputOf(exchange);
  if (!(await exchange.flow.timeout(input))) throw unknownSession();
  sendJson(exchange.res, 200, { token: input.token });
}

/** Server-sent events. The storage is watched, since another replica may serve the wallet. */
export async function serveEvents(exchange: Exchange): Promise<void> {
  const { flow, res } = exchange;
  const input = inputOf(exchange);
  let view = await flow.status(input);
  if (!view?.values) throw unknownSession();
  res.writeHead(200, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store, no-transform',
    'x-accel-buffering': 'no',
  });
  let sent = '';
  try {
    while (view && !res.destroyed) {
      const event = `data: ${JSON.stringify(view)}\n\n`;
      if (event !== sent) res.write(event);
      sent = event;
      if (!isLive(view)) break;
      await sleep(EVENT_INTERVAL, undefined, { ref: false });
      view = await flow.status(input);
    }
  } finally {
    res.end();
  }
}

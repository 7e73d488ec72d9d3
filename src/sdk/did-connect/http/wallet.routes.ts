import { TOKEN_PARAMETER } from '../wire/deep-link.js';
import { type Exchange, sendJson, userAgentOf } from './exchange.js';

/** A web wallet is on another origin. These routes read no cookie, so any may call them. */
function allowAnyOrigin({ res }: Exchange): void {
  res.setHeader('access-control-allow-origin', '*');
}

export async function servePreflight(exchange: Exchange): Promise<void> {
  allowAnyOrigin(exchange);
  const headers = {
    'access-control-allow-methods': 'GET, POST',
    'access-control-allow-headers': '*',
  };
  exchange.res.writeHead(204, headers).end();
}

export async function serveRequest(exchange: Exchange): Promise<void> {
  const { flow, req, res, params } = exchange;
  allowAnyOrigin(exchange);
  sendJson(res, 200, await flow.authRequest({ token: params[TOKEN_PARAMETER], req }));
}

export async function serveAnswer(exchange: Exchange): Promise<void> {
  const { flow, req, res, params } = exchange;
  const { [TOKEN_PARAMETER]: token, userPk, userInfo } = params;
  const userAgent = userAgentOf(exchange);
  allowAnyOrigin(exchange);
  sendJson(res, 200, await flow.authAnswer({ token, userPk, userInfo, userAgent, req }));
}

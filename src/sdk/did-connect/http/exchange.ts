import type { IncomingMessage, ServerResponse } from 'node:http';
import { textOf } from '../../connection/text-of.js';
import { type AppRequest, headerOf } from '../../http/request.js';
import { send } from '../../http/response.js';
import type { ConnectFlow } from '../flow/connect-flow.js';
import type { Fields } from '../wire/fields.js';

/** Says which DID a browser is known by. */
export type KnownDid = (request: AppRequest) => string | undefined | Promise<string | undefined>;

/** One HTTP request to one flow. */
export interface Exchange {
  flow: ConnectFlow;
  req: IncomingMessage & AppRequest;
  res: ServerResponse;
  params: Fields;
  getConnectedDid?: KnownDid | undefined;
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.setHeader('cache-control', 'no-store');
  send(response, status, 'application/json', JSON.stringify(body));
}

/** A web wallet cannot set the header, so it sends a parameter. */
export function userAgentOf({ req, params }: Exchange): string | undefined {
  return textOf(params['user-agent']) ?? headerOf(req, 'user-agent');
}

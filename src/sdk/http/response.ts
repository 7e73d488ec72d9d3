import type { ServerResponse } from 'node:http';
import type { Refusal } from './refusal.js';

interface FastifyLikeReply {
  raw: ServerResponse;
  header(name: string, value: string): unknown;
  getHeader(name: string): string | number | string[] | undefined;
}

/** Node's response, which Express extends, or Fastify's reply. */
export type AppResponse = ServerResponse | FastifyLikeReply;

export function setHeader(response: AppResponse, name: string, value: string): void {
  if ('raw' in response) response.header(name, value);
  // A time-out middleware may have answered while Postern was being asked.
  else if (response.headersSent) return;
  else if (name === 'set-cookie') response.appendHeader(name, value);
  else response.setHeader(name, value);
}

/** Lets a page read the header, if the app's own CORS rules let it read the response. */
export function exposeHeader(response: AppResponse, name: string): void {
  const exposed = [response.getHeader('access-control-expose-headers') ?? []].flat();
  setHeader(response, 'access-control-expose-headers', [...exposed, name].join(', '));
}

export function send(response: ServerResponse, status: number, type: string, text: string): void {
  response.statusCode = status;
  response.setHeader('content-type', `${type}; charset=utf-8`);
  response.end(text);
}

export function sendRefusal(response: ServerResponse, { status, body, headers }: Refusal): void {
  // A time-out middleware may have answered while Postern was being asked.
  if (response.headersSent) return;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  if (typeof body === 'string') send(response, status, 'text/plain', body);
  else send(response, status, 'application/json', JSON.stringify(body));
}

export function redirect(response: ServerResponse, location: string): void {
  response.statusCode = 303;
  response.setHeader('location', location);
  response.end();
}

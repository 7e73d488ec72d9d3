import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from './refusal.js';
import type { AppRequest } from './request.js';
import { type AppResponse, sendRefusal } from './response.js';

/** Lets a request pass, or throws a `Refusal`. It serves as middleware and as a Nest guard. */
export type Check = (request: AppRequest, response: AppResponse) => Promise<void>;

export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void;

/** The next handler runs unless `handle` has refused the request or answered it. */
export function toMiddleware(
  handle: (request: IncomingMessage, response: ServerResponse) => Promise<void>,
): Middleware {
  return (request, response, next) => {
    handle(request, response).then(
      () => {
        if (!response.writableEnded) next();
      },
      (error: unknown) => {
        if (error instanceof Refusal) sendRefusal(response, error);
        // Express would take a rejection without a reason for leave to go on.
        else next(error || new Error('A check failed without giving a reason.'));
      },
    );
  };
}

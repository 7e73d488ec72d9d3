import type { LiveClient } from '../../clients/client.repository.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Parameters } from '../../platform/http/parameters.js';
import type { PendingRequest } from './pending-request.js';

/** How the request has to reach Postern: RFC 9126 §6 and RFC 9101 §10.5. */
export function checkDelivery(
  client: LiveClient,
  { pushedAs, signed, parameters }: PendingRequest,
): void {
  if (client.requirePushedRequests && !pushedAs)
    throw new OAuthError(
      'invalid_request',
      'This client must push its request to the pushed_authorization_request_endpoint first.',
    );
  if (client.requireSignedRequests && !signed)
    throw new OAuthError(
      'invalid_request',
      'This client must sign its request, and send it as the parameter request.',
    );
  // FAPI 2.0 §5.3.2.2
  if (client.fapi2) parameters.required('redirect_uri');
}

/** RFC 9449 §10: the key to which the code is to be bound. */
export function readDpopKey(parameters: Parameters): string | undefined {
  const key = parameters.optional('dpop_jkt');
  if (key === undefined || /^[\w-]{43}$/.test(key)) return key;
  throw new OAuthError(
    'invalid_request',
    'The dpop_jkt must be the SHA-256 thumbprint of a key, in base64url.',
  );
}

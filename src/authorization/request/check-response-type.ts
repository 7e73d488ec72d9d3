import { checkGrantType } from '../../clients/authentication/client-authenticator.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { RESPONSE_MODES } from '../../tokens/discovery/response-modes.js';
import type { Target } from './find-target.js';

/** OpenID Connect Core §6: a request object is processed or refused, never ignored. */
export function refuseRequestObjects(parameters: Parameters): void {
  if (parameters.has('request'))
    throw new OAuthError(
      'request_not_supported',
      'This client has no keys to check a request object with. Register them, or send plain parameters.',
    );
  if (parameters.has('request_uri'))
    throw new OAuthError(
      'request_uri_not_supported',
      'A request_uri must come from the pushed_authorization_request_endpoint. Postern fetches none.',
    );
  if (parameters.has('registration'))
    throw new OAuthError(
      'registration_not_supported',
      'Register the client at the registration endpoint.',
    );
}

export function checkResponseType({ client, responseMode }: Target, parameters: Parameters): void {
  if (parameters.required('response_type') !== 'code') {
    throw new OAuthError(
      'unsupported_response_type',
      'The response_type must be code; the implicit and hybrid flows are not supported.',
    );
  }
  if ((parameters.optional('response_mode') ?? responseMode) !== responseMode) {
    throw new OAuthError(
      'invalid_request',
      `The response_mode must be one of ${RESPONSE_MODES.join(', ')}.`,
    );
  }
  checkGrantType(client, 'authorization_code');
}

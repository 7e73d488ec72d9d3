import { discover } from '../connection/discovery.js';
import { addressSetting } from '../connection/settings.js';
import { type Middleware, toMiddleware } from '../http/middleware.js';
import { Refusal } from '../http/refusal.js';
import { type AppRequest, isRead, targetOf } from '../http/request.js';
import { send } from '../http/response.js';
import { PROOF_ALGORITHMS } from '../tokens/challenge.js';
import { ResourceAddress } from './resource-address.js';
import { checkResourceOptions, type ResourceOptions } from './resource-options.js';

const METHODS = 'GET, HEAD, OPTIONS';

/** Serves the document (RFC 9728) from which a client learns where to get a token. */
export function resourceMetadata<Request = AppRequest>(
  options: ResourceOptions<Request> = {},
): Middleware {
  checkResourceOptions(options);
  const address = new ResourceAddress(options);
  const issuer = addressSetting(options, 'issuer');
  const { scopes, dpop = 'allowed' } = options;
  const supported = options.scopesSupported ?? (typeof scopes === 'function' ? undefined : scopes);
  const metadata = {
    resource: address.id,
    resource_name: options.resourceName,
    // §3.2: a member without values is left out.
    scopes_supported: supported?.length ? supported : undefined,
    bearer_methods_supported: ['header'],
    dpop_signing_alg_values_supported: dpop === 'off' ? undefined : PROOF_ALGORITHMS,
    dpop_bound_access_tokens_required: dpop === 'required',
  };

  return toMiddleware(async (request, response) => {
    if (targetOf(request).path !== address.metadataPath) return;
    // The document is public, and clients in browsers ask for it with headers of their own.
    response.setHeader('access-control-allow-origin', '*');
    if (request.method === 'OPTIONS') {
      response.setHeader('access-control-allow-methods', METHODS);
      response.setHeader('access-control-allow-headers', '*');
      response.statusCode = 204;
      response.end();
      return;
    }
    if (!isRead(request))
      throw new Refusal(405, { error: 'method not allowed' }, { allow: METHODS });

    // Clients compare issuers as text, so it is spelt as Postern spells it.
    const authorization_servers = [(await discover(issuer)).issuer];
    response.setHeader('cache-control', 'public, max-age=300');
    send(response, 200, 'application/json', JSON.stringify({ ...metadata, authorization_servers }));
  });
}

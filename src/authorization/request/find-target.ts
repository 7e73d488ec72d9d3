import { isConfidential } from '../../clients/client.entity.js';
import type { LiveClient } from '../../clients/client.repository.js';
import { matchesRedirectUri } from '../../clients/redirect-uri.js';
import { isTrustedUri } from '../../clients/trusted-domains.js';
import { splitList } from '../../platform/config/setting-types.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { RESPONSE_MODES } from '../../tokens/discovery/response-modes.js';
import type { PendingRequest } from './pending-request.js';

/** Where the answer to an authorization request may safely go. */
export interface Target {
  client: LiveClient;
  redirectUri: string;
  responseMode: (typeof RESPONSE_MODES)[number];
  state: string | undefined;
}

/** RFC 6749 §4.1.2.1: these faults get a page, for there is no address to trust yet. */
export function findTarget(
  client: LiveClient | undefined,
  { parameters, byReferrer }: PendingRequest,
): Target {
  if (!client) {
    throw new OAuthError(
      'invalid_request',
      `Invalid client: there is no client "${parameters.required('client_id').slice(0, 200)}". Check the app's client_id against "postern clients list".`,
    );
  }
  if (!client.active)
    throw new OAuthError(
      'unauthorized_client',
      `Invalid client: "${client.id}" is not active. An admin can activate it.`,
    );
  const responseMode = ifReadable(parameters, 'response_mode');
  return {
    client,
    redirectUri: byReferrer
      ? checkStillTrusted(client, parameters)
      : checkRedirectUri(client, parameters),
    responseMode: RESPONSE_MODES.find((mode) => mode === responseMode) ?? 'query',
    state: ifReadable(parameters, 'state'),
  };
}

/** A fault in these is reported to the client later, by the redirect that they shape. */
function ifReadable(parameters: Parameters, name: string): string | undefined {
  try {
    return parameters.optional(name);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function isRegistered(
  client: LiveClient,
  registered: readonly string[],
  uri: string,
): boolean {
  return registered.some((candidate) =>
    matchesRedirectUri(candidate, uri, !isConfidential(client)),
  );
}

function checkStillTrusted(client: LiveClient, parameters: Parameters): string {
  const uri = parameters.required('redirect_uri');
  if (isTrustedUri(client, uri)) return uri;
  throw new OAuthError(
    'invalid_request',
    `The client "${client.id}" no longer trusts the domain on which this sign-in began.`,
  );
}

function checkRedirectUri(client: LiveClient, parameters: Parameters): string {
  const uri = parameters.optional('redirect_uri');
  if (uri === undefined) {
    // RFC 6749 §3.1.2.3 lets a client with one address leave it out; OpenID Connect does not.
    const [only, ...others] = client.redirectUris;
    const scopes = client.catalog.expand(splitList(parameters.optional('scope') ?? ''));
    if (only && others.length === 0 && !scopes.has('openid')) return only;
    throw new OAuthError('invalid_request', 'The parameter redirect_uri is required.');
  }
  if (isRegistered(client, client.redirectUris, uri)) return uri;
  throw new OAuthError(
    'invalid_request',
    `Invalid redirect_uri: "${uri.slice(0, 500)}" is not registered for the client "${client.id}". ` +
      `${nearMiss(client.redirectUris, uri) ?? 'It must match a registered one exactly.'} Correct it in the app, or add it to the client.`,
    {
      reason: `registered: ${client.redirectUris.join(' ')}`,
      mismatch: { parameter: 'redirect_uri', expected: client.redirectUris, received: uri },
    },
  );
}

const DIFFERENCES: [string, (uri: string) => string][] = [
  ['a trailing slash', (uri) => uri.replace(/\/(\?|$)/, '$1')],
  ['its scheme (http or https)', (uri) => uri.replace(/^https:/, 'http:')],
  ['letter case', (uri) => uri.toLowerCase()],
  ['its port', (uri) => uri.replace(/^(\w+:\/\/[^/?]*?):\d+(?=[/?]|$)/, '$1')],
  ['its query', (uri) => uri.replace(/\?.*/s, '')],
  ['its host (localhost or 127.0.0.1)', (uri) => uri.replace('//localhost', '//127.0.0.1')],
];

/** Names the usual slip without showing the registered addresses to whoever asks. */
function nearMiss(registered: readonly string[], uri: string): string | undefined {
  const [difference] =
    DIFFERENCES.find(([, ignore]) =>
      registered.some((candidate) => ignore(candidate) === ignore(uri)),
    ) ?? [];
  return difference && `It differs from a registered one only in ${difference}.`;
}

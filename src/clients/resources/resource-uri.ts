import { Issuer } from '../../platform/config/issuer.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { isWebUri } from '../redirect-uri.js';
import { ScopeCatalog } from '../scopes/scope-catalog.js';

const MAX_RESOURCES = 10;

/** RFC 8707 §2: an absolute URI without a fragment. Its scheme and host come back in lower case. */
export function tidyResource(typed: string): string | undefined {
  const text = typed.trim();
  const url =
    /^[a-z][a-z\d+.-]*:[\x21-\x7E]+$/i.test(text) && !/[#*"\\]/.test(text) && URL.parse(text);
  if (!url || url.username || url.password) return undefined;
  if (!isWebUri(text)) return url.href;
  if (!/^https?:\/\/[^/]/i.test(text)) return undefined;
  return url.href === `${url.origin}/` && !text.endsWith('/') ? url.origin : url.href;
}

/** The spelling under which two are the same. Clients differ on the slash of an empty path. */
export function resourceKey(uri: string): string | undefined {
  return tidyResource(uri)?.replace(/^(https?:\/\/[^/?]+)\/$/, '$1');
}

export function resourceProblem(uri: string): string | undefined {
  return tidyResource(uri)
    ? undefined
    : `must be an absolute URI without a fragment, such as https://api.example.com, and "${uri.slice(0, 200)}" is not`;
}

export function invalidTarget(description: string): OAuthError {
  return new OAuthError('invalid_target', description);
}

/**
 * The registered resources that a request names. Undefined when it names none, and empty when it
 * names the issuer, which stands for Postern's own API.
 */
export function readResources(
  named: readonly string[],
  catalog: ScopeCatalog,
  issuer: Issuer,
): string[] | undefined {
  if (named.length === 0) return undefined;
  if (named.length > MAX_RESOURCES)
    throw invalidTarget(`A request may name at most ${MAX_RESOURCES} resources.`);
  if (named.some((uri) => resourceKey(uri) === resourceKey(issuer.id))) {
    if (named.length === 1) return [];
    throw invalidTarget("A token for Postern's own API cannot be for another resource too.");
  }
  const found = named.map((uri) => {
    const resource = catalog.resource(uri);
    if (resource) return resource.uri;
    const problem = resourceProblem(uri);
    throw invalidTarget(
      problem
        ? `The resource ${problem}.`
        : `There is no resource "${uri.slice(0, 200)}". An admin can add it with: postern resources add`,
    );
  });
  return [...new Set(found)];
}

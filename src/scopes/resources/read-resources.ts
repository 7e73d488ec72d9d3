import { Issuer } from '../../platform/config/issuer.js';
import { inWords } from '../../platform/errors/message.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { ScopeCatalog } from '../scope-catalog.js';
import { resourceKey, resourceProblem } from './resource-uri.js';

const MAX_RESOURCES = 10;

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
        ? inWords(problem, 'en', 'The resource')
        : `There is no resource "${uri.slice(0, 200)}". An admin can add it with: postern resources add`,
    );
  });
  return [...new Set(found)];
}

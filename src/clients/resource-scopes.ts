import { OAuthError } from '../platform/errors/oauth.error.js';
import { Client, isOperators } from './client.entity.js';
import { ScopeCatalog, SIGN_IN_SCOPES } from '../scopes/scope-catalog.js';

/** The URIs of the resources that a token is for. Empty for Postern's own API. */
export type Resources = readonly string[];

/** What a token for these resources can carry: their scopes, and those that say who the user is. */
function usableAt(resources: Resources, catalog: ScopeCatalog): Set<string> {
  const telling = catalog.scopes.filter(({ claims }) => claims.length > 0).map(({ name }) => name);
  return new Set([...catalog.expand(catalog.scopesOf(resources)), ...SIGN_IN_SCOPES, ...telling]);
}

/** RFC 8707 §2.2: a resource learns of no scope that is not its business. */
export function scopesAt(resources: Resources, scopes: string[], catalog: ScopeCatalog): string[] {
  return resources.length === 0 ? scopes : catalog.narrowTo(usableAt(resources, catalog), scopes);
}

/** Why a client with the scopes `allowed` gets no token at all for one of these resources. */
export function whyClosed(
  resources: Resources,
  client: Pick<Client, 'origin' | 'subjectType'>,
  allowed: Set<string>,
  catalog: ScopeCatalog,
): string | undefined {
  for (const uri of resources) {
    if (client.origin === 'self_registered' && catalog.resource(uri)?.restricted)
      return `The resource "${uri}" is closed to self-registered clients.`;
    // Each registration would give the user a new identity at the resource.
    if (client.subjectType === 'pairwise' && !isOperators(client))
      return 'A pairwise client gets tokens for a resource only if an admin registered it.';
    const scopes = [...catalog.expand(catalog.scopesOf([uri]))];
    if (!scopes.some((name) => allowed.has(name) && !SIGN_IN_SCOPES.includes(name)))
      return `This client has none of the scopes of the resource "${uri}": ${scopes.join(' ')}.`;
  }
  return undefined;
}

export function needsResource(scope: string, catalog: ScopeCatalog): OAuthError {
  const { uri } = catalog.resources.find(({ scopes }) => scopes.includes(scope))!;
  return new OAuthError(
    'invalid_scope',
    `The scope "${scope}" belongs to the resource "${uri}". Name that in the parameter resource of a user's authorization.`,
  );
}

export function checkBelong(scopes: string[], resources: Resources, catalog: ScopeCatalog): void {
  if (resources.length === 0) return;
  const [usable, registered] = [usableAt(resources, catalog), catalog.scopesOf()];
  const foreign = scopes.find((name) => !usable.has(name) && registered.includes(name));
  if (foreign) throw needsResource(foreign, catalog);
}

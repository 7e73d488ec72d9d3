import { Injectable } from '@nestjs/common';
import { splitList } from '../../platform/config/setting-types.js';
import { Settings } from '../../platform/config/settings.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { TEA_CLIENT_ID } from '../built-in/default-applications.js';
import { type Client, isOperators } from '../client.entity.js';
import type { LiveClient } from '../client.repository.js';
import type { ScopeCatalog } from './scope-catalog.js';

export const OFFLINE_ACCESS = 'offline_access';

/** Which scopes a client may have, and which a request gets. */
@Injectable()
export class ScopePolicy {
  constructor(private readonly settings: Settings) {}

  /** The operator's list for clients of this origin, less what would imply anything off it. */
  ceiling(origin: Client['origin'], catalog: ScopeCatalog): string[] | undefined {
    if (isOperators({ origin })) return undefined;
    const listed =
      origin === 'user' ? this.settings.userApplicationScopes : this.settings.registrationScopes;
    const permitted = new Set(listed.flatMap((name) => [name, name.replace(/^write:/, 'read:')]));
    return [...permitted].filter(
      (name) =>
        catalog.get(name) && [...catalog.expand([name])].every((implied) => permitted.has(implied)),
    );
  }

  /** With all that they imply. `offline_access` is harmless, so every client may ask for it. */
  allowed(client: Pick<Client, 'origin' | 'scopes'>, catalog: ScopeCatalog): Set<string> {
    const ceiling = this.ceiling(client.origin, catalog);
    const own = ceiling ? client.scopes.filter((name) => ceiling.includes(name)) : client.scopes;
    return catalog.expand([...own, OFFLINE_ACCESS]);
  }

  /** What is left of an earlier grant's scopes under the client's present ones. */
  stillAllowed(
    granted: readonly string[],
    client: Pick<Client, 'origin' | 'scopes'>,
    catalog: ScopeCatalog,
  ): string[] {
    const allowed = this.allowed(client, catalog);
    const narrow = (name: string) =>
      [...catalog.expand([name])].filter((implied) => allowed.has(implied));
    const left = new Set(granted.flatMap((name) => (allowed.has(name) ? name : narrow(name))));
    return catalog.withoutWidening(granted, [...left]);
  }

  /** Those of the claims asked for one by one that some scope of the client would release. */
  releasable(
    claims: readonly string[] = [],
    client: Pick<Client, 'origin' | 'scopes'>,
    catalog: ScopeCatalog,
  ): string[] {
    if (claims.length === 0) return [];
    const available = catalog.claimsOf(this.allowed(client, catalog));
    return claims.filter((name) => available.has(name));
  }

  /** `scopes`, and for each claim that they do not release, the narrowest scope that would. */
  withScopesFor(claims: readonly string[], scopes: string[], client: LiveClient): string[] {
    if (claims.length === 0) return scopes;
    const { catalog } = client;
    const breadth = (name: string) => catalog.claimsOf([name]).size + catalog.expand([name]).size;
    const candidates = [...this.allowed(client, catalog)].toSorted(
      (a, b) => breadth(a) - breadth(b),
    );
    const covering = [...scopes];
    for (const claim of claims) {
      if (catalog.claimsOf(covering).has(claim)) continue;
      covering.push(candidates.find((name) => catalog.claimsOf([name]).has(claim))!);
    }
    return covering;
  }

  /** As `resolve`, for a request that a user must approve: there has to be something to approve. */
  resolveForUser(client: LiveClient, parameter: string | undefined): string[] {
    const getsRefreshTokens = client.grantTypes.includes('refresh_token');
    const scopes = this.resolve(client, parameter).filter(
      (name) => name !== OFFLINE_ACCESS || getsRefreshTokens,
    );
    if (scopes.length > 0) return scopes;
    throw new OAuthError(
      'invalid_scope',
      `Ask for at least one scope. This client may ask for: ${client.scopes.join(' ')}.`,
    );
  }

  /** RFC 6749 §3.3: the scopes for a `scope` parameter, or the client's defaults without one. */
  resolve(client: LiveClient, parameter: string | undefined): string[] {
    const { catalog } = client;
    const asked = splitList(parameter ?? '');
    if (asked.length === 0)
      return this.stillAllowed(client.defaultScopes ?? client.scopes, client, catalog);

    const allowed = this.allowed(client, catalog);
    const scopes = client.id === TEA_CLIENT_ID ? fromCategories(asked, allowed, catalog) : asked;
    const refused = scopes.find((name) => !allowed.has(name));
    if (refused === undefined) return scopes;
    throw new OAuthError(
      'invalid_scope',
      catalog.get(refused)
        ? `This client may not ask for the scope "${refused}". It may ask for: ${[...allowed].join(' ')}.`
        : `There is no scope "${refused}". This client may ask for: ${[...allowed].join(' ')}.`,
      { mismatch: { parameter: 'scope', expected: [...allowed], received: refused } },
    );
  }
}

/** tea asks for bare categories such as `repository` and `admin`. Each becomes the most it may have. */
function fromCategories(asked: string[], allowed: Set<string>, catalog: ScopeCatalog): string[] {
  const narrowed = asked.flatMap((name) =>
    catalog.get(`read:${name}`)
      ? ([`write:${name}`, `read:${name}`].find((scope) => allowed.has(scope)) ?? [])
      : name,
  );
  return [...new Set(narrowed)];
}

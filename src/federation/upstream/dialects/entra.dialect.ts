import { Provider } from '../../providers/provider.entity.js';
import { baseOf, type Dialect, type Endpoints } from '../dialect.js';
import { discover } from '../openid.js';
import { errorCodeOf, invalidAnswer, UpstreamFault } from '../upstream-calls.js';
import { isTrue, standardProfile, textOf } from '../upstream-profile.js';

const COMMON = 'https://login.microsoftonline.com/common/v2.0';
const ANY_TENANT = '{tenantid}';
const SHARED = /\/(common|organizations)\/v2\.0$/i;

export const entra: Dialect = {
  name: 'Microsoft',
  scopes: ['openid', 'profile', 'email'],
  pkce: true,
  nonce: true,
  parameters: ({ again, loginHint }) => ({
    login_hint: loginHint,
    prompt: again ? 'login' : undefined,
  }),
  async endpoints(provider) {
    const base = baseOf(provider, COMMON);
    // Asked by a domain, discovery names the tenant's id; asked for many, a placeholder.
    const found = await discover(
      provider,
      base,
      (issuer) => URL.parse(issuer)?.origin === new URL(base).origin,
    );
    return {
      ...found,
      issuer: found.issuer.replace(SHARED, `/${ANY_TENANT}/v2.0`),
      authMethod: 'post',
      promisesIss: false,
    };
  },
  issuersOf: ({ tid }, issuer) =>
    typeof tid === 'string' ? [issuer.replace(ANY_TENANT, () => tid)] : [],
  profile({ provider, claims }) {
    const [tenant, object] = [textOf(claims.tid)!, textOf(claims.oid)];
    if (provider.tenants.length > 0 && !provider.tenants.includes(tenant.toLowerCase()))
      throw new UpstreamFault('refused', `the tenant ${errorCodeOf(tenant)} is not allowed`);
    if (!object) throw invalidAnswer('the ID token has no oid; ask for the scope profile');
    // `sub` changes with the app's registration. Any tenant's admin can type any `email`.
    return standardProfile('entra', {
      ...claims,
      sub: `${tenant}:${object}`,
      // Entra also spells this one as a digit.
      email_verified: isTrue(claims.xms_edov) || claims.xms_edov === '1',
    });
  },
};

/** Anyone can create a tenant, and choose the roles, groups and names in its tokens. */
export function admitsAnyTenant(provider: Provider): boolean {
  return (
    provider.kind === 'entra' &&
    provider.tenants.length === 0 &&
    SHARED.test(baseOf(provider, COMMON))
  );
}

/** A subject names its tenant, so no other tenant can answer for it. */
export function admitsSubject({ kind, tenants }: Provider, subject: string): boolean {
  if (kind !== 'entra' || tenants.length === 0) return true;
  return tenants.some((tenant) => subject.toLowerCase().startsWith(`entra|${tenant}:`));
}

/** Whether a callback's `iss` is this issuer, which for Entra may stand for any tenant. */
export function namesIssuer(iss: string, { issuer }: Endpoints): boolean {
  return iss === issuer || iss.replace(/\/[\w-]+\/v2\.0$/, `/${ANY_TENANT}/v2.0`) === issuer;
}

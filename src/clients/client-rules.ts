import { Injectable } from '@nestjs/common';
import { ArrayOverlap, type EntityManager, Not } from 'typeorm';
import { knownRequirements } from '../apps/known-requirements.js';
import { lock } from '../platform/database/database.js';
import { requireKnown } from '../platform/database/find.js';
import { Refusal } from '../platform/errors/refusal.js';
import { ScopeCatalog } from '../scopes/scope-catalog.js';
import { catalogIn } from '../scopes/scope-catalogs.js';
import { Client, isConfidential, isOperators, TOKEN_EXCHANGE } from './client.entity.js';
import { isUnencryptedRedirect } from './redirect-uri.js';
import { ScopePolicy } from './scope-policy.js';
import { checkKeySettings, knownExchange, underProfile } from './security-rules.js';
import { tidyHost } from './trusted-domains.js';

/** What must hold between a client's settings, and between them and the rest of the database. */
@Injectable()
export class ClientRules {
  constructor(private readonly policy: ScopePolicy) {}

  /**
   * Returns the client with the names of groups and roles as they are stored. What it refers to
   * is looked up only where `changed` has it, so a stale name never blocks another change.
   */
  async check(tx: EntityManager, draft: Client, changed: Partial<Client>): Promise<Client> {
    const client = underProfile(draft, changed);
    checkGrantTypes(client);
    checkKeySettings(client);
    if (!isOperators(client)) checkOutsiders(client);
    if (changed.scopes || changed.defaultScopes) this.checkScopes(client, await catalogIn(tx));
    const trustedDomains = changed.trustedDomains
      ? await claimDomains(tx, client)
      : client.trustedDomains;
    return {
      ...client,
      trustedDomains,
      ...(await knownRequirements(tx, changed)),
      ...(await knownExchange(tx, changed)),
    };
  }

  private checkScopes(client: Client, catalog: ScopeCatalog): void {
    if (
      client.scopes.length === 0 &&
      client.grantTypes.some((type) => type !== 'client_credentials')
    ) {
      throw Refusal.field(
        'scopes',
        'A client that signs users in needs at least one scope, such as openid.',
      );
    }
    requireKnown('scopes', 'scope', client.scopes, catalog.names);
    const ceiling = this.policy.ceiling(client.origin, catalog);
    const above = ceiling && client.scopes.find((name) => !ceiling.includes(name));
    if (above)
      throw Refusal.field(
        'scopes',
        `This app cannot have the scope "${above}". It can have: ${ceiling.join(', ')}.`,
      );
    const allowed = this.policy.allowed(client, catalog);
    const stray = client.defaultScopes?.find((name) => !allowed.has(name));
    if (stray)
      throw Refusal.field(
        'defaultScopes',
        `The default scope "${stray}" is not among the client's scopes.`,
      );
  }
}

function checkGrantTypes(client: Client): void {
  if (client.trustedDomains.length > 0) {
    if (
      !client.grantTypes.includes('authorization_code') ||
      !client.grantTypes.includes('refresh_token')
    )
      throw Refusal.field(
        'grantTypes',
        'A client with trusted domains needs the grant types authorization_code and refresh_token.',
      );
  } else if (client.grantTypes.includes('authorization_code') && client.redirectUris.length === 0) {
    throw Refusal.field(
      'redirectUris',
      'A client with the grant type authorization_code needs a redirect URI.',
    );
  }
  if (isConfidential(client)) return;
  const secret = client.grantTypes.find(
    (type) => type === 'client_credentials' || type === TOKEN_EXCHANGE,
  );
  if (secret)
    throw Refusal.field('grantTypes', `The grant type ${secret} needs a confidential client.`);
  if (client.resourceServer)
    throw Refusal.field('resourceServer', 'A resource server must be a confidential client.');
}

/** A referrer has to name one client. */
async function claimDomains(tx: EntityManager, { id, trustedDomains }: Client): Promise<string[]> {
  const hosts = [...new Set(trustedDomains.map((typed) => tidyHost(typed)!))];
  if (hosts.length === 0) return hosts;
  await lock(tx, 'trusted domains');
  const other = await tx.findOneBy(Client, { id: Not(id), trustedDomains: ArrayOverlap(hosts) });
  if (other)
    throw Refusal.field(
      'trustedDomains',
      `One of these domains is trusted for the client "${other.id}" already.`,
      'conflict',
    );
  return hosts;
}

function checkOutsiders(client: Client): void {
  if (client.trustedDomains.length > 0)
    throw Refusal.field(
      'trustedDomains',
      'Only a client that an admin registered can have trusted domains.',
    );
  for (const field of ['redirectUris', 'postLogoutRedirectUris'] as const) {
    const unencrypted = client[field].find(isUnencryptedRedirect);
    if (unencrypted)
      throw Refusal.field(
        field,
        `"${unencrypted}" must use https; http is for loopback addresses only.`,
      );
  }
  if (client.grantTypes.includes(TOKEN_EXCHANGE))
    throw Refusal.field(
      'grantTypes',
      'Only a client that an admin registered can exchange tokens.',
    );
  if (client.skipConsent)
    throw Refusal.field('skipConsent', 'Only a client that an admin registered can skip consent.');
}

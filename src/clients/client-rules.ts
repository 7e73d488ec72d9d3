import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { requireKnown } from '../platform/database/find.js';
import { Refusal } from '../platform/errors/refusal.js';
import { foldCase } from '../platform/validation/fields.js';
import { Group } from '../users/groups/group.entity.js';
import { Region } from '../users/regions/region.entity.js';
import { Role } from '../users/roles/role.entity.js';
import { type Client, isConfidential, isOperators } from './client.entity.js';
import { isUnencryptedRedirect } from './redirect-uri.js';
import { ScopeCatalog } from './scopes/scope-catalog.js';
import { ScopePolicy } from './scopes/scope-policy.js';
import { Scope } from './scopes/scope.entity.js';

/** What must hold between a client's settings, and between them and the rest of the database. */
@Injectable()
export class ClientRules {
  constructor(private readonly policy: ScopePolicy) {}

  /**
   * Returns the client with the names of groups and roles as they are stored. What it refers to
   * is looked up only where `changed` has it, so a stale name never blocks another change.
   */
  async check(tx: EntityManager, client: Client, changed: Partial<Client>): Promise<Client> {
    checkGrantTypes(client);
    if (!isOperators(client)) checkOutsiders(client);
    if (changed.scopes || changed.defaultScopes)
      this.checkScopes(client, new ScopeCatalog(await tx.find(Scope), 0));
    return { ...client, ...(await knownRequirements(tx, changed)) };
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
  if (client.grantTypes.includes('authorization_code') && client.redirectUris.length === 0) {
    throw Refusal.field(
      'redirectUris',
      'A client with the grant type authorization_code needs a redirect URI.',
    );
  }
  if (isConfidential(client)) return;
  if (client.grantTypes.includes('client_credentials')) {
    throw Refusal.field(
      'grantTypes',
      'The grant type client_credentials needs a confidential client.',
    );
  }
  if (client.resourceServer)
    throw Refusal.field('resourceServer', 'A resource server must be a confidential client.');
}

function checkOutsiders(client: Client): void {
  for (const field of ['redirectUris', 'postLogoutRedirectUris'] as const) {
    const unencrypted = client[field].find(isUnencryptedRedirect);
    if (unencrypted)
      throw Refusal.field(
        field,
        `"${unencrypted}" must use https; http is for loopback addresses only.`,
      );
  }
  if (client.skipConsent)
    throw Refusal.field('skipConsent', 'Only a client that an admin registered can skip consent.');
}

async function knownRequirements(
  tx: EntityManager,
  { requiredRegions, requiredGroups, requiredRoles }: Partial<Client>,
): Promise<Partial<Client>> {
  const known: Partial<Client> = {};
  if (requiredRegions?.length) {
    known.requiredRegions = (await tx.findBy(Region, { id: In(requiredRegions) })).map(
      ({ id }) => id,
    );
    requireKnown('requiredRegions', 'region', requiredRegions, known.requiredRegions);
  }
  if (requiredGroups?.length) {
    const keys = requiredGroups.map(foldCase);
    known.requiredGroups = (await tx.findBy(Group, { nameKey: In(keys) })).map(({ name }) => name);
    requireKnown('requiredGroups', 'group', keys, known.requiredGroups.map(foldCase));
  }
  if (requiredRoles?.length) {
    const names = requiredRoles.map(foldCase);
    known.requiredRoles = (await tx.findBy(Role, { name: In(names) })).map(({ name }) => name);
    requireKnown('requiredRoles', 'role', names, known.requiredRoles);
  }
  return known;
}

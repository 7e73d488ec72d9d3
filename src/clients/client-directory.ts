import { Injectable } from '@nestjs/common';
import { Database } from '../platform/database/database.js';
import { findOrRefuse } from '../platform/database/find.js';
import { mapPage, type Page, paginate } from '../platform/paging/paging.js';
import { RoleAssignments } from '../users/roles/role-assignments.js';
import type { ClientQuery, ClientView, ClientWithSecret } from './client.dto.js';
import { Client, ClientRole, isConfidential } from './client.entity.js';
import type { ClientKey, IssuedClient } from './clients.service.js';

/** Reads clients in the form that the API and the CLI show. */
@Injectable()
export class ClientDirectory {
  constructor(
    private readonly database: Database,
    private readonly assignments: RoleAssignments,
  ) {}

  async get(key: ClientKey): Promise<ClientView> {
    return this.show(await findOrRefuse(this.database.manager, Client, key, ['client', key.id]));
  }

  async show(client: Client): Promise<ClientView> {
    return viewOf(client, await this.assignments.of(ClientRole, [client.id]));
  }

  async showWithSecret({ client, secret }: IssuedClient): Promise<ClientWithSecret> {
    return { ...(await this.show(client)), secret };
  }

  async list({ active, origin, ownerId, ...query }: ClientQuery): Promise<Page<ClientView>> {
    const builder = this.database.manager.createQueryBuilder(Client, 'c');
    if (active !== undefined) builder.andWhere({ active });
    if (origin) builder.andWhere({ origin });
    if (ownerId) builder.andWhere({ ownerId });
    const page = await paginate(builder, query, { by: 'id', searchIn: ['id', 'name'] });
    const rolesOf = await this.assignments.of(
      ClientRole,
      page.items.map(({ id }) => id),
    );
    return mapPage(page, (client) => viewOf(client, rolesOf));
  }
}

/** Field by field, so that a new column is private until it is listed here. */
const SHOWN = [
  'id',
  'name',
  'origin',
  'ownerId',
  'active',
  'redirectUris',
  'postLogoutRedirectUris',
  'backchannelLogoutUri',
  'uploadCheckUri',
  'trustedDomains',
  'delegatedClaims',
  'logoId',
  'grantTypes',
  'scopes',
  'defaultScopes',
  'requirePkce',
  'allowPlainPkce',
  'skipConsent',
  'resourceServer',
  'tokenFormat',
  'accessTokenTtl',
  'idTokenTtl',
  'refreshTokenTtl',
  'codeTtl',
  'requiredRegions',
  'requiredGroups',
  'requiredRoles',
  'requiredKyc',
  'requireSecondFactor',
  'jwks',
  'jwksUri',
  'privateKeyJwt',
  'requirePushedRequests',
  'requireSignedRequests',
  'requireDpop',
  'fapi2',
  'signingAlgorithm',
  'subjectType',
  'sector',
  'exchangeFrom',
  'exchangeTo',
  'createdAt',
] as const satisfies (keyof Client)[];

function viewOf(client: Client, rolesOf: (id: string) => string[]): ClientView {
  const shown = Object.fromEntries(SHOWN.map((field) => [field, client[field]])) as Pick<
    Client,
    (typeof SHOWN)[number]
  >;
  return { ...shown, confidential: isConfidential(client), roles: rolesOf(client.id) };
}

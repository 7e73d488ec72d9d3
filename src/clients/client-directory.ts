import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { findOrRefuse } from '../platform/database/find.js';
import { mapPage, type Page, paginate } from '../platform/paging/paging.js';
import { pickFields } from '../platform/validation/dto-fields.js';
import { RoleAssignments } from '../users/roles/role-assignments.js';
import { type ClientQuery, ClientView, type ClientWithSecret } from './client.dto.js';
import { Client, ClientRole, isConfidential } from './client.entity.js';
import type { ClientKey, IssuedClient } from './clients.service.js';

/** Reads clients in the form that the API and the CLI show. */
@Injectable()
export class ClientDirectory {
  constructor(
    @InjectRepository(Client) private readonly clients: Repository<Client>,
    private readonly assignments: RoleAssignments,
  ) {}

  async get(key: ClientKey): Promise<ClientView> {
    return this.show(await findOrRefuse(this.clients.manager, Client, key, ['client', key.id]));
  }

  async show(client: Client): Promise<ClientView> {
    return viewOf(client, await this.assignments.of(ClientRole, [client.id]));
  }

  async showWithSecret({ client, secret }: IssuedClient): Promise<ClientWithSecret> {
    return { ...(await this.show(client)), secret };
  }

  async list({ active, origin, ownerId, ...query }: ClientQuery): Promise<Page<ClientView>> {
    const builder = this.clients.createQueryBuilder('c');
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

function viewOf(client: Client, rolesOf: (id: string) => string[]): ClientView {
  const more = { confidential: isConfidential(client), roles: rolesOf(client.id) };
  return pickFields(ClientView, { ...client, ...more });
}

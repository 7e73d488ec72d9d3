import { Injectable } from '@nestjs/common';
import { In, Not } from 'typeorm';
import { Settings } from '../../platform/config/settings.js';
import { Database, lock } from '../../platform/database/database.js';
import { DOCS_CLIENT } from '../../platform/openapi/docs.page.js';
import { Client } from '../client.entity.js';
import { newClient } from '../new-client.js';
import { APPLICATIONS, type BuiltInClient } from './default-applications.js';

/** The client behind "Try a sign-in". */
export const TEST_CLIENT = { id: 'postern-test', callback: '/admin/try-sign-in/callback' };

export function isReservedClientId(id: string): boolean {
  return [TEST_CLIENT, DOCS_CLIENT, ...Object.values(APPLICATIONS)].some(
    (client) => client.id === id,
  );
}

/** The clients that come with Postern. They follow the settings, and nobody can edit them. */
@Injectable()
export class BuiltInClients {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  synchronize(): Promise<void> {
    const wanted = this.wanted();
    return this.database.transaction(async (tx) => {
      await lock(tx, 'built-in clients');
      await tx.delete(Client, { origin: 'built_in', id: Not(In(wanted.map(({ id }) => id))) });
      for (const definition of wanted) {
        const existing = await tx.findOneBy(Client, { id: definition.id });
        const identity = existing && { uid: existing.uid, createdAt: existing.createdAt };
        await tx.save(Client, newClient({ ...definition, ...identity, origin: 'built_in' }));
      }
    });
  }

  private wanted(): BuiltInClient[] {
    const { issuer, defaultApplications } = this.settings;
    const own = (
      { id, callback }: typeof TEST_CLIENT,
      name: string,
      scopes: string[],
    ): BuiltInClient => ({
      id,
      name,
      scopes,
      redirectUris: [issuer.url(callback)],
      grantTypes: ['authorization_code'],
    });
    return [
      own(TEST_CLIENT, 'Postern test client', ['openid', 'profile', 'email', 'groups', 'roles']),
      own(DOCS_CLIENT, 'Postern API reference', [
        'write:user',
        'write:upload',
        'write:admin',
        'preferences:read',
        'preferences:write',
        'agent_hints',
      ]),
      ...defaultApplications.map((name) => APPLICATIONS[name]),
    ];
  }
}

import { Injectable } from '@nestjs/common';
import { BatchedLookup } from '../platform/database/batched-lookup.js';
import { Database, Statement } from '../platform/database/database.js';
import { Client } from './client.entity.js';
import type { ScopeCatalog } from './scopes/scope-catalog.js';
import { SCOPE_REVISION_SQL, ScopeCatalogs } from './scopes/scope-catalogs.js';

/** A client as the database has it for this request, with the scopes of the same moment. */
export type LiveClient = Readonly<Client & Owned & { catalog: ScopeCatalog }>;

interface Owned {
  /** The user name of whoever registered it, for a user's app. */
  ownerName: string | null;
}

/** The look-up behind every protocol request. */
@Injectable()
export class ClientRepository {
  private readonly lookup: BatchedLookup<LiveClient>;

  constructor(database: Database, catalogs: ScopeCatalogs) {
    const columns = database.source
      .getMetadata(Client)
      .columns.map((column) => `${column.databaseName} AS "${column.propertyName}"`);
    const byIds = new Statement<Client & Owned & { revision: number }>(`
      SELECT ${columns.join(', ')}, ${SCOPE_REVISION_SQL} AS revision,
             (SELECT username FROM users WHERE users.id = owner_id) AS "ownerName"
        FROM clients
       WHERE id = ANY($1)`);

    this.lookup = new BatchedLookup<LiveClient>(
      async (ids) => {
        const rows = await database.run(byIds, [ids]);
        if (!rows[0]) return [];
        const catalog = await catalogs.at(rows[0].revision);
        return rows.map((row) => Object.assign(row, { catalog }));
      },
      (client) => client.id,
    );
  }

  find(id: string): Promise<LiveClient | undefined> {
    return this.lookup.find(id);
  }
}

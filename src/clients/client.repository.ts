import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '../platform/database/database.js';
import { entityFrom } from '../platform/database/entity-from.js';
import { Lookup, Lookups } from '../platform/database/lookups.js';
import { Client } from './client.entity.js';
import { ScopeCatalog } from '../scopes/scope-catalog.js';
import { SCOPE_REVISION_SQL, ScopeCatalogs } from '../scopes/scope-catalogs.js';

/** A client as the database has it for this request, with the scopes of the same moment. */
export type LiveClient = Readonly<Client & Owned & { catalog: ScopeCatalog }>;

interface Owned {
  /** The user name of whoever registered it, for a user's app. */
  ownerName: string | null;
}

type Row = [columns: Record<string, unknown>, revision: number, ownerName: string | null];

const BY_ID = new Lookup(`
  SELECT json_build_array(c, ${SCOPE_REVISION_SQL}, (SELECT username FROM users WHERE id = c.owner_id))
  FROM clients c
  WHERE c.id = asked.key`);

/** The look-up behind every protocol request. */
@Injectable()
export class ClientRepository {
  /** Each request reads the row. While its text is the same, so is the object made from it. */
  private readonly parsed = new LRUCache<string, { text: string; client: LiveClient }>({
    max: 1000,
  });

  constructor(
    private readonly database: Database,
    private readonly lookups: Lookups,
    private readonly catalogs: ScopeCatalogs,
  ) {}

  async find(id: string): Promise<LiveClient | undefined> {
    const text = await this.lookups.text(BY_ID, id);
    if (text === undefined) return undefined;
    const known = this.parsed.get(id);
    if (known?.text === text) return known.client;

    const [row, revision, ownerName] = JSON.parse(text) as Row;
    const catalog = await this.catalogs.at(revision);
    const client = {
      ...entityFrom(this.database.source, Client, row),
      ownerName,
      catalog,
    };
    this.parsed.set(id, { text, client });
    return client;
  }
}

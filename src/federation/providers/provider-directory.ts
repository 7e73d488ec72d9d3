import { Injectable } from '@nestjs/common';
import { Issuer } from '../../platform/config/issuer.js';
import { Database } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { mapPage, type Page, paginate } from '../../platform/paging/paging.js';
import { ProviderView } from './provider.dto.js';
import { Provider, routeOfProvider } from './provider.entity.js';

/** Reads providers, for sign-ins and for showing them. */
@Injectable()
export class ProviderDirectory {
  constructor(
    private readonly database: Database,
    private readonly issuer: Issuer,
  ) {}

  get(id: string, manager = this.database.manager): Promise<Provider> {
    return findOrRefuse(manager, Provider, { id: id.toLowerCase() }, ['provider', id]);
  }

  getActive(id: string): Promise<Provider> {
    return findOrRefuse(this.database.manager, Provider, { id: id.toLowerCase(), active: true }, [
      'provider',
      id,
    ]);
  }

  active(): Promise<Provider[]> {
    return this.database.manager.find(Provider, {
      where: { active: true },
      order: { name: 'ASC' },
    });
  }

  async list(query: SearchQuery): Promise<Page<ProviderView>> {
    const page = await paginate(this.database.manager.createQueryBuilder(Provider, 'p'), query, {
      by: 'id',
      searchIn: ['id', 'name'],
    });
    return mapPage(page, (provider) => this.show(provider));
  }

  show({ sealedSecret, ...settings }: Provider): ProviderView {
    return { ...settings, redirectUri: this.issuer.url(routeOfProvider(settings.id, 'callback')) };
  }
}

import { AsyncLocalStorage } from 'node:async_hooks';
import {
  DataSource,
  type EntityManager,
  type EntityTarget,
  type ObjectLiteral,
  Repository,
} from 'typeorm';

/** Its repositories, which `@InjectRepository` gives out, work within `Database.atomically`. */
export class AmbientDataSource extends DataSource {
  readonly enclosing = new AsyncLocalStorage<EntityManager>();

  override getRepository<T extends ObjectLiteral>(entity: EntityTarget<T>): Repository<T> {
    return Object.defineProperty(new Repository(entity, this.manager), 'manager', {
      get: () => this.enclosing.getStore() ?? this.manager,
    });
  }
}

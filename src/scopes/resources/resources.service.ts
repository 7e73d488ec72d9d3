import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { Issuer } from '../../platform/config/issuer.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { defaultsOf } from '../../platform/validation/dto-fields.js';
import { ADMIN_SCOPES } from '../scope-catalog.js';
import { catalogIn } from '../scope-catalogs.js';
import { SCOPE_NAME } from '../scope.dto.js';
import { ScopesService } from '../scopes.service.js';
import { resourceKey, tidyResource } from './resource-uri.js';
import { NewResource, ResourceChanges } from './resource.dto.js';
import { Resource } from './resource.entity.js';
import { ResourceChanged } from './resource.events.js';

/** The resource is being deleted. Whatever was granted for it ends. */
export class ResourceRemoving {
  constructor(readonly uri: string) {}
}

function targetOf({ uri, name }: Resource) {
  return { id: uri, name: name ?? undefined };
}

/** Resources are part of the scope catalog, so each change to one is a new revision of that. */
@Injectable()
export class ResourcesService {
  constructor(
    @InjectRepository(Resource) private readonly resources: Repository<Resource>,
    private readonly scopes: ScopesService,
    private readonly issuer: Issuer,
    private readonly events: Events,
  ) {}

  list(query: SearchQuery): Promise<Page<Resource>> {
    return paginate(this.resources, query, { by: 'uri', searchIn: ['uri', 'name'] });
  }

  async get(uri: string, manager = this.resources.manager): Promise<Resource> {
    const resource = (await catalogIn(manager)).resource(uri);
    if (!resource) throw Refusal.notFound('resource', uri);
    return resource;
  }

  create(actor: Actor, input: NewResource): Promise<Resource> {
    const resource = { ...defaultsOf(NewResource), ...input, uri: tidyResource(input.uri)! };
    return this.scopes.revise(async (tx) => {
      const { uri } = resource;
      if (resourceKey(uri) === resourceKey(this.issuer.id))
        throw Refusal.field('uri', 'resource.is_issuer');
      if ((await catalogIn(tx)).resource(uri))
        throw Refusal.field('uri', say('resource.exists', { uri }), 'conflict');
      await this.provideScopes(tx, actor, resource);
      await tx.insert(Resource, resource);
      const facts = { after: resource, details: input };
      await this.events.emit(
        tx,
        new ResourceChanged(actor, 'resource.created', targetOf(resource), facts),
      );
      return resource;
    });
  }

  update(actor: Actor, uri: string, changes: ResourceChanges): Promise<Resource> {
    return this.scopes.revise(async (tx) => {
      const before = await this.get(uri, tx);
      const resource = { ...before, ...changes };
      await this.provideScopes(tx, actor, resource);
      await tx.save(Resource, resource);
      const facts = { before, after: resource, details: changes };
      await this.events.emit(
        tx,
        new ResourceChanged(actor, 'resource.updated', targetOf(resource), facts),
      );
      return resource;
    });
  }

  /** Its scopes stay. */
  remove(actor: Actor, named: string): Promise<void> {
    return this.scopes.revise(async (tx) => {
      const before = await this.get(named, tx);
      const { uri } = before;
      await this.events.emit(tx, new ResourceRemoving(uri));
      await tx.delete(Resource, { uri });
      await this.events.emit(
        tx,
        new ResourceChanged(actor, 'resource.deleted', targetOf(before), { before }),
      );
    });
  }

  private async provideScopes(tx: EntityManager, actor: Actor, resource: Resource): Promise<void> {
    const catalog = await catalogIn(tx);
    for (const name of resource.scopes) {
      if (ADMIN_SCOPES.includes(name))
        throw Refusal.field('scopes', say('resource.admin_scope', { name }));
      if (catalog.get(name)) continue;
      if (!SCOPE_NAME.test(name))
        throw Refusal.field('scopes', say('resource.scope_form', { name }));
      await this.scopes.add(tx, actor, { name, description: `Use ${name}` });
    }
  }
}

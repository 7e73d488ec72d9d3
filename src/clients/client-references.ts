import { Injectable } from '@nestjs/common';
import { ArrayContains, type EntityManager } from 'typeorm';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import { OnEvent } from '../platform/events.js';
import { ResourceRemoving } from '../scopes/resources/resources.service.js';
import { scopeInUse, ScopeRemoving } from '../scopes/scopes.service.js';
import { Client } from './client.entity.js';

/** A scope or a resource that a client names cannot be deleted. */
@Injectable()
export class ClientReferences {
  @OnEvent(ScopeRemoving)
  async keepScope({ name }: ScopeRemoving, tx: EntityManager): Promise<void> {
    const named = ArrayContains([name]);
    const client = await tx.findOneBy(Client, [{ scopes: named }, { defaultScopes: named }]);
    if (client) throw scopeInUse(name, 'client', client.id);
  }

  @OnEvent(ResourceRemoving)
  async keepResource({ uri }: ResourceRemoving, tx: EntityManager): Promise<void> {
    const named = ArrayContains([uri]);
    const client = await tx.findOneBy(Client, [{ exchangeTo: named }, { exchangeFrom: named }]);
    if (client) throw new Refusal('conflict', say('resource.in_use', { uri, id: client.id }));
  }
}

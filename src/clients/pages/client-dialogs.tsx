import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Actor } from '../../access/actor.js';
import { itemPath } from '../../console/console-context.js';
import { ConsolePages } from '../../console/console-pages.js';
import { SecretPage } from '../../console/secret.page.js';
import { Issuer } from '../../platform/config/issuer.js';
import { ClientDirectory } from '../client-directory.js';
import { Client } from '../client.entity.js';
import { type ClientKey, ClientsService, type IssuedClient } from '../clients.service.js';
import { ScopeCatalogs } from '../../scopes/scope-catalogs.js';
import { ScopePolicy } from '../scope-policy.js';
import { ConnectPage } from './connect.page.js';

/** The steps that the console and the developer portal share. `list` says which of them asks. */
@Injectable()
export class ClientDialogs {
  constructor(
    private readonly clients: ClientsService,
    private readonly directory: ClientDirectory,
    private readonly catalogs: ScopeCatalogs,
    private readonly policy: ScopePolicy,
    private readonly issuer: Issuer,
    private readonly pages: ConsolePages,
  ) {}

  /** The scopes that a client of this origin can be given. */
  async scopesOnOffer(origin: Client['origin']): Promise<string[]> {
    const catalog = await this.catalogs.current();
    return this.policy.ceiling(origin, catalog) ?? catalog.names;
  }

  showIssued(reply: FastifyReply, list: string, { client, secret }: IssuedClient): void {
    const next = `${itemPath(list, client.id)}/connect`;
    if (secret)
      this.pages.show(
        reply,
        <SecretPage
          title={`The secret of ${client.name}`}
          clientId={client.id}
          secret={secret}
          next={next}
        />,
      );
    else this.pages.done(reply, next, 'added');
  }

  async connect(reply: FastifyReply, list: string, key: ClientKey): Promise<void> {
    this.pages.show(
      reply,
      <ConnectPage client={await this.directory.get(key)} list={list} issuer={this.issuer} />,
    );
  }

  async replaceSecret(
    reply: FastifyReply,
    list: string,
    actor: Actor,
    key: ClientKey,
  ): Promise<void> {
    const { name } = await this.directory.get(key);
    const question = {
      title: `Replace the secret of ${name}?`,
      consequence: 'The old secret stops working at once. Tokens already issued stay valid.',
      button: 'Replace',
      back: itemPath(list, key.id),
    };
    await this.pages.confirm(reply, question, async () =>
      this.showIssued(reply, list, await this.clients.rotateSecret(actor, key)),
    );
  }

  async remove(reply: FastifyReply, list: string, actor: Actor, key: ClientKey): Promise<void> {
    const { id, name } = await this.directory.get(key);
    const item = {
      list,
      id,
      name,
      consequence: 'Its tokens end, and nobody can sign in to it any more.',
    };
    await this.pages.confirmDeletion(reply, item, () => this.clients.remove(actor, key));
  }
}

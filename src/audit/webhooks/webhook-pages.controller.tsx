import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { SecretPage } from '../../console/secret.page.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { DeliveryQuery, NewWebhook, WebhookChanges, WebhookWithSecret } from './webhook.dto.js';
import { WEBHOOK_FIELDS, WebhookPage, WEBHOOKS_PATH, WebhooksPage } from './webhook.page.js';
import { WebhooksService } from './webhooks.service.js';

@ConsoleController(WEBHOOKS_PATH)
@MenuItem({
  group: 'Server',
  label: 'Webhooks',
  path: WEBHOOKS_PATH,
  permission: 'webhooks:read',
})
export class WebhookPagesController {
  constructor(
    private readonly webhooks: WebhooksService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['webhooks:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['webhooks:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const input = validate(NewWebhook, readForm(WEBHOOK_FIELDS, reply));
        this.showSecret(reply, 'The webhook is added', await this.webhooks.create(actor, input));
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['webhooks:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(id, filtersOf(DeliveryQuery, reply)));
  }

  @Post(':id')
  @Access({ permissions: ['webhooks:write'] })
  update(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.save(
      reply,
      itemPath(WEBHOOKS_PATH, id),
      () => this.page(id),
      async () => {
        const changes = readChanges(WEBHOOK_FIELDS, reply, await this.webhooks.get(id));
        await this.webhooks.update(actor, id, validate(WebhookChanges, changes));
      },
    );
  }

  @Post(':id/secret')
  @Access({ permissions: ['webhooks:write'] })
  replaceSecret(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Replace the secret?',
      consequence:
        'Deliveries are signed with the new one at once, and the receiver must be given it.',
      button: 'Replace',
      back: itemPath(WEBHOOKS_PATH, id),
    };
    return this.pages.confirm(reply, question, async () =>
      this.showSecret(reply, 'The new secret', await this.webhooks.rotateSecret(actor, id)),
    );
  }

  @Post(':id/delete')
  @Removal(WEBHOOKS_PATH, 'webhook')
  @Access({ permissions: ['webhooks:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: WEBHOOKS_PATH,
      id,
      name: 'this webhook',
      consequence: 'Its waiting deliveries and its log go with it.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.webhooks.remove(actor, id));
  }

  @Post(':id/deliveries/:deliveryId/retry')
  @Access({ permissions: ['webhooks:write'] })
  async retry(
    @Param('id') id: string,
    @Param('deliveryId') deliveryId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.webhooks.redeliver(id, deliveryId);
    this.pages.done(reply, itemPath(WEBHOOKS_PATH, id), 'queued');
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <WebhooksPage page={await this.webhooks.list(query)} />;
  }

  private async page(id: string, query: DeliveryQuery = {}): Promise<VNode> {
    return (
      <WebhookPage
        webhook={await this.webhooks.get(id)}
        deliveries={await this.webhooks.listDeliveries(id, query)}
      />
    );
  }

  private showSecret(reply: FastifyReply, title: string, { id, secret }: WebhookWithSecret): void {
    this.pages.show(
      reply,
      <SecretPage title={title} secret={secret} next={itemPath(WEBHOOKS_PATH, id)} />,
    );
  }
}

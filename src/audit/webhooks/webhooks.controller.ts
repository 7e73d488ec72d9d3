import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import {
  DeliveryQuery,
  DeliveryView,
  NewWebhook,
  WebhookChanges,
  WebhookView,
  WebhookWithSecret,
} from './webhook.dto.js';
import { WebhooksService } from './webhooks.service.js';

@Controller('api/admin/webhooks')
@ApiTags('Webhooks')
export class WebhooksController {
  constructor(private readonly webhooks: WebhooksService) {}

  /** List webhooks */
  @Get()
  @AdminAccess('webhooks:read')
  @ApiPage(WebhookView)
  listWebhooks(@Query() query: SearchQuery): Promise<Page<WebhookView>> {
    return this.webhooks.list(query);
  }

  /** Add a webhook; this also takes the permission audit:read */
  @Post()
  @AdminAccess('webhooks:write')
  createWebhook(@Acting() actor: Actor, @Body() input: NewWebhook): Promise<WebhookWithSecret> {
    return this.webhooks.create(actor, input);
  }

  /** Get a webhook */
  @Get(':id')
  @AdminAccess('webhooks:read')
  getWebhook(@Param('id') id: string): Promise<WebhookView> {
    return this.webhooks.get(id);
  }

  /** Change a webhook; this also takes the permission audit:read */
  @Patch(':id')
  @AdminAccess('webhooks:write')
  updateWebhook(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() changes: WebhookChanges,
  ): Promise<WebhookView> {
    return this.webhooks.update(actor, id, changes);
  }

  /** Delete a webhook with its delivery log */
  @Delete(':id')
  @AdminAccess('webhooks:write')
  @HttpCode(204)
  deleteWebhook(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.webhooks.remove(actor, id);
  }

  /** Replace a webhook's secret */
  @Post(':id/secret')
  @AdminAccess('webhooks:write')
  @HttpCode(200)
  rotateWebhookSecret(@Acting() actor: Actor, @Param('id') id: string): Promise<WebhookWithSecret> {
    return this.webhooks.rotateSecret(actor, id);
  }

  /** List a webhook's deliveries, newest first */
  @Get(':id/deliveries')
  @AdminAccess('webhooks:read')
  @ApiPage(DeliveryView)
  listWebhookDeliveries(
    @Param('id') id: string,
    @Query() query: DeliveryQuery,
  ): Promise<Page<DeliveryView>> {
    return this.webhooks.listDeliveries(id, query);
  }

  /** Send a delivery again */
  @Post(':id/deliveries/:deliveryId/retry')
  @AdminAccess('webhooks:write')
  @HttpCode(202)
  retryWebhookDelivery(
    @Param('id') id: string,
    @Param('deliveryId') deliveryId: string,
  ): Promise<void> {
    return this.webhooks.redeliver(id, deliveryId);
  }
}

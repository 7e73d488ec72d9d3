/**
 * Who did what, when and from where. Every service records its changes here, in the transaction
 * that makes them, and webhooks carry the records to other systems.
 */
import { Module } from '@nestjs/common';
import { Losses } from '../console/removal.js';
import { AuditLog } from './audit-log.js';
import { AuditSearch } from './audit-search.js';
import { AuditController } from './audit.controller.js';
import { AuditPagesController } from './pages/audit-pages.controller.js';
import { SignInCounts } from './sign-in-counts.js';
import { WebhookDeliveries } from './webhooks/webhook-deliveries.js';
import { WebhookPagesController } from './webhooks/webhook-pages.controller.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';
import { WebhooksService } from './webhooks/webhooks.service.js';

@Losses([
  {
    when: 'webhook',
    label: 'Webhook',
    permission: 'webhooks:read',
    sql: 'SELECT url FROM webhooks WHERE id::text = $1',
  },
])
@Module({
  controllers: [AuditController, WebhooksController, AuditPagesController, WebhookPagesController],
  providers: [AuditLog, AuditSearch, WebhookDeliveries, WebhooksService, SignInCounts],
  exports: [AuditLog, SignInCounts],
})
export class AuditModule {}

import { adminResource } from '../../access/admin-resource.js';
import { NewWebhook, WebhookChanges, WebhookView } from './webhook.dto.js';
import { WebhooksService } from './webhooks.service.js';

export const WEBHOOKS = adminResource({
  name: 'webhooks',
  noun: 'webhook',
  key: 'id',
  path: '/admin/webhooks',
  permissions: { read: 'webhooks:read', write: 'webhooks:write' },
  dto: { create: NewWebhook, update: WebhookChanges, view: WebhookView },
  columns: ['url', 'description', 'events', 'active'],
  consequence: 'Its waiting deliveries and its log go with it.',
  operations: (find) => find(WebhooksService),
});

import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { messageOf } from '../../platform/errors/system.error.js';
import { OnEvent } from '../../platform/events.js';
import { isSuccess, postTo } from '../../platform/http/outbound.js';
import { type Attempt, JobKind, Jobs, OnJob } from '../../platform/jobs/jobs.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { patternsFor } from '../audit-actions.js';
import { Audited } from '../audit-log.js';
import { AuditSearch } from '../audit-search.js';
import type { AuditEventView } from '../audit.dto.js';
import { AuditRepository } from '../audit.repository.js';
import { signatureHeaders, WEBHOOK_SECRET } from './webhook-signature.js';
import { Webhook, WebhookDelivery } from './webhook.entity.js';

/** The retries span one to two days. */
const DELIVERY = new JobKind<{ id: string }>('webhook delivery', { limit: 16, firstDelay: 1 });

type Outcome = Pick<WebhookDelivery, 'lastStatus' | 'lastError'>;

/** Queues each audit event for the webhooks that want it, and sends it until they take it. */
@Injectable()
export class WebhookDeliveries {
  constructor(
    private readonly audit: AuditRepository,
    @InjectRepository(WebhookDelivery) private readonly deliveries: Repository<WebhookDelivery>,
    @InjectRepository(Webhook) private readonly webhooks: Repository<Webhook>,
    private readonly records: AuditSearch,
    private readonly jobs: Jobs,
    private readonly sealer: Sealer,
  ) {}

  enqueue(tx: EntityManager, webhookId: string, id: string): Promise<void> {
    return this.jobs.enqueue(tx, DELIVERY, { id }, webhookId);
  }

  @OnEvent(Audited) async fanOut({ event }: Audited, tx: EntityManager): Promise<void> {
    for (const webhook of await this.audit.webhooksWanting(tx, patternsFor(event.action))) {
      const delivery = tx.create(WebhookDelivery, {
        webhookId: webhook.id,
        eventId: event.id,
        messageId: `msg_${randomUUID()}`,
        state: 'pending',
        attempts: 0,
      });
      await tx.insert(WebhookDelivery, delivery);
      await this.enqueue(tx, webhook.id, delivery.id);
    }
  }

  @OnJob(DELIVERY) async attempt({ id }: { id: string }, { isLast }: Attempt): Promise<void> {
    const delivery = await this.deliveries.findOneBy({ id, state: 'pending' });
    if (!delivery) return;
    const webhook = await this.webhooks.findOneByOrFail({ id: delivery.webhookId });
    if (!webhook.active) {
      const lastError = 'The webhook is not active.';
      await this.deliveries.update({ id }, { state: 'failed', lastError });
      return;
    }
    const [event] = await this.records.views([delivery.eventId]);
    if (!event) return;
    const outcome = await this.send(webhook, delivery, event);
    const failedState = isLast ? 'failed' : 'pending';
    const state = outcome.lastError === null ? 'delivered' : failedState;
    const tried = { attempts: delivery.attempts + 1, lastAttemptAt: new Date() };
    await this.deliveries.update({ id }, { ...outcome, ...tried, state });
    if (outcome.lastError !== null) throw new Error(`Webhook ${webhook.id}: ${outcome.lastError}`);
  }

  private async send(
    webhook: Webhook,
    { messageId }: WebhookDelivery,
    event: AuditEventView,
  ): Promise<Outcome> {
    const secret = this.sealer.open(WEBHOOK_SECRET, webhook.sealedSecret);
    if (!secret)
      return {
        lastStatus: null,
        lastError: 'The encryption key does not open its secret. Replace the secret.',
      };
    const body = JSON.stringify({ type: event.action, timestamp: event.at, data: event });
    try {
      const headers = {
        'content-type': 'application/json',
        ...signatureHeaders(secret, messageId, body),
      };
      const status = await postTo({ url: webhook.url, suppliedBy: 'operator', headers, body });
      return {
        lastStatus: status,
        lastError: isSuccess(status) ? null : `The receiver answered ${status}.`,
      };
    } catch (error) {
      return { lastStatus: null, lastError: messageOf(error) };
    }
  }
}

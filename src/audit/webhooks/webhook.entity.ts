import { Column, Entity, ForeignKey, Index, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { AuditEvent } from '../audit-event.entity.js';

export const DELIVERY_STATES = ['pending', 'delivered', 'failed'] as const;

@Entity('webhooks')
export class Webhook {
  @PrimaryColumn('text') id!: string;
  @Column('text') url!: string;
  @Column('text', { nullable: true }) description!: string | null;
  /** Audit actions, `user.*` for a kind, or `*` for all. */
  @Column('text', { array: true }) events!: string[];
  @Column('boolean') active!: boolean;
  @Column('text') sealedSecret!: string;
  @Column('timestamptz') createdAt!: Date;
}

/** One event on its way to one webhook. It is kept as long as the event is. */
@Entity('webhook_deliveries')
@Index(['webhookId', 'id'])
export class WebhookDelivery {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('text') @ForeignKey(() => Webhook, { onDelete: 'CASCADE' }) webhookId!: string;
  @Column('bigint')
  @Index()
  @ForeignKey(() => AuditEvent, { onDelete: 'CASCADE' })
  eventId!: string;
  /** The `webhook-id` header, the same at every attempt. */
  @Column('text') messageId!: string;
  @Column('text') state!: (typeof DELIVERY_STATES)[number];
  @Column('integer') attempts!: number;
  @Column('timestamptz', { nullable: true }) lastAttemptAt!: Date | null;
  @Column('integer', { nullable: true }) lastStatus!: number | null;
  @Column('text', { nullable: true }) lastError!: string | null;
}

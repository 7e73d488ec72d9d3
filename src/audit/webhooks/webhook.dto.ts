import { ApiProperty } from '@nestjs/swagger';
import { ArrayNotEmpty, IsOptional } from 'class-validator';
import { PageQuery } from '../../platform/paging/paging.dto.js';
import { ChangesType, CompleteType, Field } from '../../platform/validation/dto-fields.js';
import {
  Flag,
  Names,
  Omittable,
  OneOf,
  Rule,
  Text,
  webAddressProblem,
} from '../../platform/validation/fields.js';
import { actionPatternProblem } from '../audit-actions.js';
import { DELIVERY_STATES, type WebhookDelivery } from './webhook.entity.js';

export class NewWebhook {
  /** Each event is posted here, signed. */
  @Rule(webAddressProblem) @Text(2000) @Field({ label: 'Address' }) url!: string;
  @IsOptional() @Text(300) description?: string | null;

  /** Audit actions such as `user.created`, `user.*` for all of a kind, or `*` for all. */
  @Omittable()
  @ArrayNotEmpty()
  @Rule(actionPatternProblem)
  @Names()
  @Field({ default: ['*'] })
  events?: string[];

  @Flag({ default: true }) active?: boolean;
}

export class WebhookChanges extends ChangesType(NewWebhook, []) {}

export class WebhookView extends CompleteType(NewWebhook) {
  id!: string;
  createdAt!: Date;
}

export class WebhookWithSecret extends WebhookView {
  /** `whsec_…`, for a Standard Webhooks library. Shown this once. */
  secret!: string;
}

export class DeliveryQuery extends PageQuery {
  @Omittable()
  @OneOf(DELIVERY_STATES)
  state?: WebhookDelivery['state'];
}

export class DeliveryView {
  id!: string;
  webhookId!: string;
  /** Its entry in the audit log. */
  eventId!: string;
  /** The `webhook-id` header. */
  messageId!: string;
  @ApiProperty({ enum: DELIVERY_STATES }) state!: WebhookDelivery['state'];
  attempts!: number;
  lastAttemptAt!: Date | null;
  /** The receiver's HTTP status, if it answered. */
  lastStatus!: number | null;
  lastError!: string | null;
}

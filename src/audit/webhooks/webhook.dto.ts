import { ApiProperty } from '@nestjs/swagger';
import { ArrayNotEmpty, IsBoolean, IsIn, IsOptional } from 'class-validator';
import { PageQuery } from '../../platform/paging/paging.dto.js';
import {
  Names,
  Omittable,
  Rule,
  Text,
  webAddressProblem,
} from '../../platform/validation/fields.js';
import { actionPatternProblem } from '../audit-actions.js';
import { DELIVERY_STATES, type WebhookDelivery } from './webhook.entity.js';

class WebhookSettings {
  @IsOptional() @Text(300) description?: string | null;
  /** Audit actions, `user.*` for all of a kind, or `*` for all, which is the default. */
  @Omittable() @ArrayNotEmpty() @Rule(actionPatternProblem) @Names() events?: string[];
  @Omittable() @IsBoolean() active?: boolean;
}

export class NewWebhook extends WebhookSettings {
  @Rule(webAddressProblem) @Text(2000) url!: string;
}

export class WebhookChanges extends WebhookSettings {
  @Omittable() @Rule(webAddressProblem) @Text(2000) url?: string;
}

export class WebhookView {
  id!: string;
  url!: string;
  description!: string | null;
  events!: string[];
  active!: boolean;
  createdAt!: Date;
}

export class WebhookWithSecret extends WebhookView {
  /** `whsec_…`, for a Standard Webhooks library. Shown this once. */
  secret!: string;
}

export class DeliveryQuery extends PageQuery {
  @Omittable()
  @IsIn(DELIVERY_STATES)
  @ApiProperty({ enum: DELIVERY_STATES })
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

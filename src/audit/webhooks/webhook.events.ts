import { digest } from '../../platform/sealing/secrets.js';
import { Change } from '../change.js';
import type { Webhook } from './webhook.entity.js';

export interface WebhookState extends Pick<Webhook, 'description' | 'events' | 'active'> {
  host: string;
  /** A digest, since the path of the address is often a secret. The log notes that it changed. */
  url: Buffer;
}

export class WebhookChanged extends Change<WebhookState> {}

export function webhookState({ url, description, events, active }: Webhook): WebhookState {
  return { host: new URL(url).host, url: digest(url), description, events, active };
}

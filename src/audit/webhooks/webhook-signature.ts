import { createHmac, randomBytes } from 'node:crypto';
import { Seal } from '../../platform/sealing/sealer.js';
import { epochSeconds } from '../../platform/time.js';

const PREFIX = 'whsec_';

export const WEBHOOK_SECRET = new Seal<string>('webhook secret');

export function newWebhookSecret(): string {
  return PREFIX + randomBytes(32).toString('base64');
}

/** Standard Webhooks: an HMAC-SHA256 of the message's id, the time of this attempt, and the body. */
export function signatureHeaders(
  secret: string,
  messageId: string,
  body: string,
): Record<string, string> {
  const timestamp = String(epochSeconds());
  const key = Buffer.from(secret.slice(PREFIX.length), 'base64');
  const signature = createHmac('sha256', key)
    .update(`${messageId}.${timestamp}.${body}`)
    .digest('base64');
  return {
    'webhook-id': messageId,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
}

import { OPERATOR } from '../../../access/actor.js';
import { WEBHOOK_SECRET } from '../../../audit/webhooks/webhook-signature.js';
import { NewWebhook } from '../../../audit/webhooks/webhook.dto.js';
import { Webhook } from '../../../audit/webhooks/webhook.entity.js';
import { WEBHOOKS } from '../../../audit/webhooks/webhook.resource.js';
import { WebhooksService } from '../../../audit/webhooks/webhooks.service.js';
import { Database } from '../../../platform/database/database.js';
import { Refusal } from '../../../platform/errors/refusal.js';
import { Sealer } from '../../../platform/sealing/sealer.js';
import { validate } from '../../../platform/validation/validate.js';
import { updateItem } from '../../write-item.js';
import { Secret } from '../secret.js';
import { hasNoFields } from '../section.js';
import { sectionOf } from './derived-section.js';

/** Services put their token into the address: in its credentials or query, or as a long or numbered name. */
function holdsToken(address: string): boolean {
  const { username, password, search, hostname, pathname } = new URL(address);
  const isOdd = (name: string) => name.length >= 20 || (name.length >= 6 && /\d/.test(name));
  return (
    Boolean(username || password || search) || `${hostname}${pathname}`.split(/[./]/).some(isOdd)
  );
}

function checked(secret: unknown): string {
  if (typeof secret === 'string' && /^whsec_[A-Za-z\d+/]{32,86}={0,2}$/.test(secret)) return secret;
  throw Refusal.field('secret', 'config.webhook_secret');
}

export const WEBHOOK_SECTION = sectionOf(WEBHOOKS, {
  more: { id: { type: 'string', description: 'Any name, by which this file knows the webhook.' } },
  secrets: { secret: 'always', url: 'optional' },

  async list(app) {
    const all = await app.get(Database).manager.find(Webhook, { order: { id: 'ASC' } });
    return all.map(({ sealedSecret, url, ...fields }) => ({
      fields: {
        ...fields,
        url: holdsToken(url) ? Secret.of(() => url) : url,
        secret: Secret.of(() => app.get(Sealer).open(WEBHOOK_SECRET, sealedSecret)),
      },
    }));
  },

  async create(app, { id, secret, ...fields }) {
    if (typeof id !== 'string' || !/^\w[\w.-]{0,99}$/.test(id))
      throw Refusal.field('id', 'config.webhook_id');
    const given = { id, secret: secret === undefined ? undefined : checked(secret) };
    const made = await app
      .get(WebhooksService)
      .create(OPERATOR, validate(NewWebhook, fields), given);
    return given.secret ? undefined : made.secret;
  },

  async update(app, id, { secret, ...changes }) {
    if (!hasNoFields(changes)) await updateItem(app, WEBHOOKS, id, changes);
    if (secret !== undefined)
      await app.get(WebhooksService).rotateSecret(OPERATOR, id, checked(secret));
  },
});

import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { postJson } from '../../platform/http/outbound.js';

/** Sends a text message through the operator's HTTP gateway. */
@Injectable()
export class SmsGateway {
  constructor(private readonly settings: Settings) {}

  get isConfigured(): boolean {
    return this.settings.smsUrl !== undefined;
  }

  checkReaches(phoneNumber: string): void {
    const { smsPrefixes } = this.settings;
    if (!this.isConfigured) throw new Refusal('conflict', 'phone.no_gateway');
    if (smsPrefixes.length > 0 && !smsPrefixes.some((prefix) => phoneNumber.startsWith(prefix)))
      throw Refusal.field('phoneNumber', 'phone.not_served');
  }

  async send(to: string, text: string): Promise<void> {
    const { smsUrl, smsToken } = this.settings;
    const failure = await postJson(smsUrl!, smsToken, { to, text });
    if (failure === undefined) return;
    throw new Refusal('unavailable', 'phone.not_sent', {
      reason: `SMS gateway: ${failure}`,
      retryAfter: 60,
    });
  }
}

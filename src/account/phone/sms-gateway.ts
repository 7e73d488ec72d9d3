import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { postJson } from '../../platform/http/outbound.js';
import { phrase } from '../../platform/translations/translate.js';

/** Sends a text message through the operator's HTTP gateway. */
@Injectable()
export class SmsGateway {
  constructor(private readonly settings: Settings) {}

  get isConfigured(): boolean {
    return this.settings.smsUrl !== undefined;
  }

  checkReaches(phoneNumber: string): void {
    const { smsPrefixes } = this.settings;
    if (!this.isConfigured)
      throw new Refusal(
        'conflict',
        phrase('This server cannot send text messages. An admin can verify your number.'),
      );
    if (smsPrefixes.length > 0 && !smsPrefixes.some((prefix) => phoneNumber.startsWith(prefix)))
      throw Refusal.field(
        'phoneNumber',
        phrase('This server sends no text messages to that country or network.'),
      );
  }

  async send(to: string, text: string): Promise<void> {
    const { smsUrl, smsToken } = this.settings;
    const failure = await postJson(smsUrl!, smsToken, { to, text });
    if (failure === undefined) return;
    throw new Refusal(
      'unavailable',
      phrase('The text message could not be sent. Please try again later.'),
      { reason: `SMS gateway: ${failure}`, retryAfter: 60 },
    );
  }
}

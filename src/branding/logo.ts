import { Issuer } from '../platform/config/issuer.js';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';

/** 32 kB in base64, which leaves room within the limit on a request's body. */
export const MAX_LOGO_LENGTH = 44_000;

const DATA_URL = /^data:(image\/(?:png|jpeg|webp|gif|svg\+xml));base64,([A-Za-z\d+/]+={0,2})$/;

export function decodeLogo(logo: string): { type: string; bytes: Buffer } | undefined {
  const [, type, data] = DATA_URL.exec(logo) ?? [];
  return type && data ? { type, bytes: Buffer.from(data, 'base64') } : undefined;
}

/** An address must be on the issuer's host, the only one that pages may load from. */
export function checkLogo(logo: string, issuer: Issuer): void {
  if (decodeLogo(logo) || URL.parse(logo)?.origin === issuer.origin) return;
  throw Refusal.field('logo', say('branding.logo_form', { origin: issuer.origin }));
}

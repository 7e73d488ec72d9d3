import { createHmac } from 'node:crypto';
import type { ConnectionOptions } from '../connection/settings.js';
import { appKey, isSameSecret, nowInSeconds } from '../signing/app-key.js';

/** In seconds. */
const PERIOD = 60;
/** The next period counts too, since the clock of the replica that gave the nonce may be ahead. */
const ACCEPTED_PERIODS = [0, -1, -2, 1];

/** RFC 9449 §9. A nonce is a MAC of the minute, so replicas agree on it and store nothing. */
export class Nonces {
  readonly #key: Uint8Array;

  constructor(
    options: ConnectionOptions,
    private readonly origin: string,
  ) {
    this.#key = appKey(options, 'dpop nonce');
  }

  current(): string {
    return this.#ofPeriod(0);
  }

  isRecent(nonce: string): boolean {
    return ACCEPTED_PERIODS.some((offset) => isSameSecret(nonce, this.#ofPeriod(offset)));
  }

  #ofPeriod(offset: number): string {
    const period = Math.floor(nowInSeconds() / PERIOD) + offset;
    return createHmac('sha256', this.#key).update(`${period} ${this.origin}`).digest('base64url');
  }
}

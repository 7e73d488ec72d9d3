import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Issuer } from '../config/issuer.js';
import { say } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import { CurrentBrand } from '../pages/brand.js';
import { Seal, Sealer } from '../sealing/sealer.js';
import { newSecret } from '../sealing/secrets.js';
import { Cookies } from './cookies.js';
import { Parameters } from './parameters.js';

export const CSRF_FIELD = 'csrf_token';

const COOKIE = 'csrf_';
const TOKEN = new Seal<string>('csrf token');

/** A form counts only when this browser got it from Postern and sends it from Postern's origin. */
@Injectable()
export class Csrf {
  constructor(
    private readonly cookies: Cookies,
    private readonly sealer: Sealer,
    private readonly issuer: Issuer,
    private readonly brand: CurrentBrand,
  ) {}

  tokenFor(reply: FastifyReply): string {
    let [secret] = this.cookies.startingWith(reply.request, COOKIE);
    if (!secret) {
      secret = newSecret();
      // Tabs that open at the same moment each set a cookie; distinct names let them all count.
      this.cookies.set(reply, COOKIE + randomBytes(3).toString('hex'), secret);
    }
    return this.sealer.seal(TOKEN, secret);
  }

  checkForm(request: FastifyRequest): void {
    if (this.isFromIssuer(request) === false) {
      throw new Refusal(
        'forbidden',
        say('form.foreign', { brand: this.brand.value.name, address: this.issuer.id }),
      );
    }
    const secret = this.sealer.open(TOKEN, new Parameters(request.body).optional(CSRF_FIELD) ?? '');
    if (!secret || !this.cookies.startingWith(request, COOKIE).includes(secret)) {
      throw new Refusal('forbidden', 'form.expired');
    }
  }

  /** For a REST write that rests on the session cookie, and so carries no form token. */
  checkOrigin(request: FastifyRequest): void {
    if (this.isFromIssuer(request)) return;
    throw new Refusal('forbidden', say('request.foreign_origin', { origin: this.issuer.origin }));
  }

  /** Undefined when the request does not say where it comes from. */
  private isFromIssuer({ headers }: FastifyRequest): boolean | undefined {
    const site = headers['sec-fetch-site'];
    // A proxy's `Referrer-Policy: no-referrer` makes browsers send the origin "null".
    if (headers.origin && headers.origin !== 'null') return headers.origin === this.issuer.origin;
    if (site) return site === 'same-origin';
    return headers.origin ? false : undefined;
  }
}

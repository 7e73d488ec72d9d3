import { randomBytes } from 'node:crypto';
import { cookiesOf, hostOnlyName, setCookie } from '../http/cookies.js';
import type { AppRequest } from '../http/request.js';
import type { AppResponse } from '../http/response.js';
import type { Site } from './site.js';

export interface PendingSignIn {
  state: string;
  verifier: string;
  returnTo: string;
}

const LIFETIME = 3600;
/** Abandoned sign-ins must not grow the Cookie header until the server refuses it. */
const MAX_TOTAL_SIZE = 5000;
const STATE = /^[\w-]{22}$/;
const VALUE = /^([\w-]{43})\.([\w-]*)$/;

/** Each sign-in has a cookie of its own, named by its `state`, so tabs do not undo each other. */
export class PendingSignIns {
  private readonly stem: string;

  constructor(private readonly site: Site) {
    this.stem = hostOnlyName('postern_pending_', site.secure);
  }

  begin(request: AppRequest, response: AppResponse, wanted: string | null): PendingSignIn {
    const state = randomBytes(16).toString('base64url');
    const verifier = randomBytes(32).toString('base64url');
    const returnTo = this.site.returnUrl(wanted);
    this.dropOldest(request, response);
    this.write(response, state, `${verifier}.${Buffer.from(returnTo).toString('base64url')}`);
    return { state, verifier, returnTo };
  }

  /** RFC 6749 §10.12: only the browser that began a sign-in can finish it, and only once. */
  take(request: AppRequest, response: AppResponse, state: string): PendingSignIn | undefined {
    if (!STATE.test(state)) return undefined;
    const [, verifier, address = ''] =
      VALUE.exec(cookiesOf(request)[this.stem + state] ?? '') ?? [];
    if (!verifier) return undefined;
    this.write(response, state, '');
    const returnTo = this.site.returnUrl(Buffer.from(address, 'base64url').toString());
    return { state, verifier, returnTo };
  }

  /** RFC 6265 §5.4: a browser lists its older cookies first. */
  private dropOldest(request: AppRequest, response: AppResponse): void {
    let size = 0;
    for (const [name, value = ''] of Object.entries(cookiesOf(request)).toReversed()) {
      const state = name.slice(this.stem.length);
      if (!name.startsWith(this.stem) || !STATE.test(state)) continue;
      size += name.length + value.length;
      if (size > MAX_TOTAL_SIZE) this.write(response, state, '');
    }
  }

  private write(response: AppResponse, state: string, value: string): void {
    const options = { secure: this.site.secure, maxAge: value ? LIFETIME : 0 };
    setCookie(response, this.stem + state, value, options);
  }
}

import { createHmac } from 'node:crypto';
import {
  checkOptions,
  matching,
  type OptionRules,
  secondsUpTo,
  TEXT,
} from '../connection/check-options.js';
import {
  CONNECTION_RULES,
  type ConnectionOptions,
  requiredSetting,
} from '../connection/settings.js';
import { type AppRequest, headerOf, rawOf, targetOf } from '../http/request.js';
import type { Credential } from '../session/credential.js';
import { componentUser } from '../session/session-user.js';
import { appKey, isCurrent, isSameSecret, nowInSeconds } from './app-key.js';
import { canonicalBody } from './canonical-body.js';
import { describeTarget, parseAddress } from './signed-target.js';

export interface ComponentCallOptions extends ConnectionOptions {
  /** Who calls. The receiver sees it as `req.user.did`. Default: this app's client id. */
  component?: string;
  /** The receiver's client id. Default: this app's own. */
  audience?: string;
  /** Default: `GET`. */
  method?: string;
  /** What the receiver's parser will make of the body: a JSON value, a string or bytes. */
  body?: unknown;
  /** In seconds. Default, and at most: 300. */
  expiresIn?: number;
}

interface Call {
  audience: string;
  did: string;
  iat: string;
  exp: string;
  target: string;
  /** Empty if there is none. */
  body: string;
}

const LONGEST_LIFETIME = 300;
const VERSION = '1';

const RULES: OptionRules<ComponentCallOptions> = {
  ...CONNECTION_RULES,
  component: matching(/^[!-~]+$/, 'printable ASCII without spaces'),
  audience: TEXT,
  method: TEXT,
  body: { expected: 'a JSON value, a string or bytes', accepts: (v) => typeof v !== 'function' },
  expiresIn: secondsUpTo(LONGEST_LIFETIME),
};

function signatureOf(key: Uint8Array, { audience, did, iat, exp, target, body }: Call): string {
  const content = JSON.stringify([VERSION, audience, did, iat, exp, target, body]);
  return createHmac('sha256', key).update(content).digest('base64url');
}

function bodyToSend(body: unknown): string {
  if (body instanceof Uint8Array) return body.length > 0 ? canonicalBody(body) : '';
  return body === undefined || body === '' ? '' : canonicalBody(JSON.parse(JSON.stringify(body)));
}

/** Nothing, for a body that cannot be checked: a later parser would pass it on unsigned. */
function bodyReceived(request: AppRequest): string | undefined {
  const { headers, body } = request;
  if (!headers['transfer-encoding'] && !Number(headers['content-length'])) return '';
  if (body === undefined || !rawOf(request).readableEnded) return undefined;
  try {
    // The signer cannot tell an empty text from the JSON string "".
    return body === '' ? '' : canonicalBody(body);
  } catch {
    return undefined;
  }
}

/** The headers with which one part of an app calls another in its own name. */
export function signComponentCall(
  url: string | URL,
  options: ComponentCallOptions = {},
): Record<string, string> {
  checkOptions(options, RULES);
  const now = nowInSeconds();
  const call: Call = {
    audience: options.audience ?? requiredSetting(options, 'clientId'),
    did: options.component ?? requiredSetting(options, 'clientId'),
    iat: String(now),
    exp: String(now + (options.expiresIn ?? LONGEST_LIFETIME)),
    target: describeTarget(options.method ?? 'GET', parseAddress(url).target),
    body: bodyToSend(options.body),
  };
  return {
    'x-component-did': call.did,
    'x-component-sig': signatureOf(appKey(options, 'component call'), call),
    'x-component-sig-iat': call.iat,
    'x-component-sig-exp': call.exp,
    'x-component-sig-version': VERSION,
  };
}

export function componentCredential(options: ConnectionOptions): Credential {
  const key = appKey(options, 'component call');
  const audience = requiredSetting(options, 'clientId');

  return (request) => {
    const signature = headerOf(request, 'x-component-sig');
    if (signature === undefined) return undefined;
    const [did = '', iat = '', exp = '', version] = [
      'did',
      'sig-iat',
      'sig-exp',
      'sig-version',
    ].map((name) => headerOf(request, `x-component-${name}`));
    const isTimely = version === VERSION && isCurrent(Number(iat), Number(exp), LONGEST_LIFETIME);
    const body = isTimely ? bodyReceived(request) : undefined;
    const target = describeTarget(request.method, targetOf(request));
    const isSigned =
      body !== undefined &&
      isSameSecret(signature, signatureOf(key, { audience, did, iat, exp, target, body }));
    return isSigned ? { user: componentUser(did, 'componentCall') } : { invalid: 'signature' };
  };
}

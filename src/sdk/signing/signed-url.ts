import { createHash } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import { checkOptions, type OptionRules, secondsUpTo, TEXT } from '../connection/check-options.js';
import {
  CONNECTION_RULES,
  type ConnectionOptions,
  requiredSetting,
} from '../connection/settings.js';
import { type Target, targetOf } from '../http/request.js';
import type { Credential } from '../session/credential.js';
import { componentUser } from '../session/session-user.js';
import { appKey, isCurrent, nowInSeconds } from './app-key.js';
import { describeTarget, parseAddress } from './signed-target.js';

export interface SignedUrlOptions extends ConnectionOptions {
  /** The receiver's client id. Default: this app's own. */
  audience?: string;
  /** Default: `GET`, which is good for `HEAD` too. */
  method?: string;
  /** In seconds. Default: 300. At most a day. */
  expiresIn?: number;
  /** The query parameter that carries the token. Default: `__jwt`. */
  signedTokenKey?: string;
}

const TYPE = 'signed-url+jwt';
const PARAMETER = '__jwt';
const DEFAULT_LIFETIME = 300;
const LONGEST_LIFETIME = 86_400;

const RULES: OptionRules<SignedUrlOptions> = {
  ...CONNECTION_RULES,
  audience: TEXT,
  method: TEXT,
  expiresIn: secondsUpTo(LONGEST_LIFETIME),
  signedTokenKey: TEXT,
};

/** The one request that a token is for, hashed so that the URL does not double in length. */
function purposeOf(method: string | undefined, target: Target): string {
  const described = describeTarget(method?.toUpperCase() === 'HEAD' ? 'GET' : method, target);
  return createHash('sha256').update(described).digest('base64url');
}

/** The URL with a token in its query that opens this one request, for a short time. */
export async function signUrl(url: string | URL, options: SignedUrlOptions = {}): Promise<string> {
  checkOptions(options, RULES);
  const { method = 'GET', expiresIn = DEFAULT_LIFETIME, signedTokenKey = PARAMETER } = options;
  const clientId = requiredSetting(options, 'clientId');
  const { url: signed, target, origin } = parseAddress(url);
  target.query.delete(signedTokenKey);

  const now = nowInSeconds();
  const token = await new SignJWT({ purpose: purposeOf(method, target) })
    .setProtectedHeader({ alg: 'HS256', typ: TYPE })
    .setSubject(clientId)
    .setAudience(options.audience ?? clientId)
    .setIssuedAt(now)
    .setExpirationTime(now + expiresIn)
    .sign(appKey(options, 'signed token'));
  signed.searchParams.append(signedTokenKey, token);
  return origin + signed.pathname + signed.search + signed.hash;
}

export function signedTokenCredential(
  options: ConnectionOptions & { signedTokenKey?: string },
): Credential {
  const { signedTokenKey = PARAMETER } = options;
  const key = appKey(options, 'signed token');
  const checks = {
    typ: TYPE,
    algorithms: ['HS256'],
    audience: requiredSetting(options, 'clientId'),
  };

  return async (request) => {
    const target = targetOf(request);
    const [token, ...more] = target.query.getAll(signedTokenKey);
    if (token === undefined) return undefined;
    target.query.delete(signedTokenKey);

    const verified = await jwtVerify(token, key, checks).catch(() => undefined);
    const { sub, iat = 0, exp = 0, purpose } = verified?.payload ?? {};
    const isValid =
      more.length === 0 &&
      isCurrent(iat, exp, LONGEST_LIFETIME) &&
      purpose === purposeOf(request.method, target);
    return isValid && sub
      ? { user: componentUser(sub, 'signedToken') }
      : { invalid: 'signed token' };
  };
}

import { checkOptions, FLAG, type OptionRules, TEXT } from '../connection/check-options.js';
import { PosternClient } from '../connection/postern.client.js';
import {
  CONNECTION_RULES,
  type ConnectionOptions,
  requiredSetting,
} from '../connection/settings.js';
import type { Check } from '../http/middleware.js';
import type { AppRequest } from '../http/request.js';
import { unauthenticated, visitOf } from '../login/visit.js';
import { componentCredential } from '../signing/component-call.js';
import { signedTokenCredential } from '../signing/signed-url.js';
import type { Credential, Verdict } from './credential.js';
import { tokenCredential } from './token.credential.js';

export interface SessionOptions extends ConnectionOptions {
  /** Accept Postern's access tokens. Default: true. */
  loginToken?: boolean;
  /** Accept access keys that were made for this app. Default: false. */
  accessKey?: boolean;
  /** Accept calls signed by `signComponentCall()`. Default: false. */
  componentCall?: boolean;
  /** Accept URLs signed by `signUrl()`. Default: false. */
  signedToken?: boolean;
  /** The query parameter of a signed token. Default: `__jwt`. */
  signedTokenKey?: string;
  /** Answer 401 to a missing or invalid credential, rather than go on without a user. */
  strictMode?: boolean;
  /** Ask Postern at each request whether the token still holds, and for the current roles. */
  enableBlacklist?: boolean;
}

const RULES: OptionRules<SessionOptions> = {
  ...CONNECTION_RULES,
  loginToken: FLAG,
  accessKey: FLAG,
  componentCall: FLAG,
  signedToken: FLAG,
  signedTokenKey: TEXT,
  strictMode: FLAG,
  enableBlacklist: FLAG,
};

const INVALID_TOKEN = 'Bearer error="invalid_token"';

/** The requests whose `user` is ours, and not another library's. */
const identified = new WeakSet<AppRequest>();

/** In the order in which they are tried. */
function credentialsFor(options: SessionOptions): Credential[] {
  const { loginToken = true, accessKey = false, enableBlacklist = false } = options;
  const credentials: Credential[] = [];
  if (loginToken || accessKey) {
    const postern = new PosternClient(options);
    if (accessKey || enableBlacklist) requiredSetting(options, 'clientSecret');
    credentials.push(tokenCredential(postern, { loginToken, accessKey, enableBlacklist }));
  }
  if (options.componentCall) credentials.push(componentCredential(options));
  if (options.signedToken) credentials.push(signedTokenCredential(options));
  return credentials;
}

function refusalFor(request: AppRequest, verdict: Verdict | undefined): Error {
  if (!verdict) return unauthenticated(request, { error: 'Unauthorized: Missing credentials' });
  const body =
    'invalid' in verdict
      ? { error: `Unauthorized: Invalid ${verdict.invalid}` }
      : 'Access token is blocked';
  return unauthenticated(request, body, INVALID_TOKEN);
}

export function sessionCheck(options: SessionOptions): Check {
  checkOptions(options, RULES);
  const credentials = credentialsFor(options);

  return async (request) => {
    // A route's own, stricter session() must not inherit the user of the app's laxer one.
    if (identified.delete(request)) request.user = undefined;

    let verdict: Verdict | undefined;
    for (const credential of credentials) {
      verdict = await credential(request);
      if (!verdict) continue;
      if ('user' in verdict) {
        request.user = verdict.user;
        identified.add(request);
        return;
      }
      if (options.strictMode || 'blocked' in verdict) break;
    }
    // Whether the user is still signed in is unknown, which is not the same as signed out.
    const outage = visitOf(request)?.outage;
    if (outage) throw outage;
    if (options.strictMode) throw refusalFor(request, verdict);
  };
}

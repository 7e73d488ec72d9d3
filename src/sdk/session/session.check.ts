import { checkOptions, FLAG, type OptionRules, TEXT } from '../connection/check-options.js';
import { CONNECTION_RULES, type ConnectionOptions } from '../connection/settings.js';
import { DPOP_RULES, type DpopOptions } from '../dpop/dpop-options.js';
import type { Check } from '../http/middleware.js';
import type { AppRequest } from '../http/request.js';
import { unauthenticated, visitOf } from '../login/visit.js';
import { componentCredential } from '../signing/component-call.js';
import { signedTokenCredential } from '../signing/signed-url.js';
import { challengeOf } from '../tokens/challenge.js';
import type { Credential, Verdict } from './credential.js';
import { forgetUser, setUser } from './request-user.js';
import { boundTokenCredential, tokenCredential } from './token.credential.js';

export interface SessionOptions extends ConnectionOptions, DpopOptions {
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
  ...DPOP_RULES,
  loginToken: FLAG,
  accessKey: FLAG,
  componentCall: FLAG,
  signedToken: FLAG,
  signedTokenKey: TEXT,
  strictMode: FLAG,
  enableBlacklist: FLAG,
};

/** In the order in which they are tried. */
function credentialsFor(options: SessionOptions): Credential[] {
  const { loginToken = true, accessKey = false, dpop = 'off' } = options;
  const credentials: Credential[] = [];
  if (loginToken && dpop !== 'off') credentials.push(boundTokenCredential(options));
  if (loginToken || accessKey) credentials.push(tokenCredential(options));
  if (options.componentCall) credentials.push(componentCredential(options));
  if (options.signedToken) credentials.push(signedTokenCredential(options));
  return credentials;
}

function challengeFor({ dpop = 'off' }: SessionOptions, error?: string): string {
  if (dpop === 'required') return challengeOf('DPoP', { error });
  const bearer = challengeOf('Bearer', { error });
  return dpop === 'off' ? bearer : `${bearer}, ${challengeOf('DPoP')}`;
}

function refusalFor(
  request: AppRequest,
  verdict: Verdict | undefined,
  options: SessionOptions,
): Error {
  if (!verdict)
    return unauthenticated(
      request,
      { error: 'Unauthorized: Missing credentials' },
      challengeFor(options),
    );
  const body =
    'invalid' in verdict
      ? { error: `Unauthorized: Invalid ${verdict.invalid}` }
      : 'Access token is blocked';
  return unauthenticated(request, body, challengeFor(options, 'invalid_token'));
}

export function sessionCheck(options: SessionOptions): Check {
  checkOptions(options, RULES);
  const credentials = credentialsFor(options);

  return async (request, response) => {
    forgetUser(request);

    let verdict: Verdict | undefined;
    for (const credential of credentials) {
      verdict = await credential(request, response);
      if (!verdict) continue;
      if ('user' in verdict) return setUser(request, verdict.user);
      if (options.strictMode || 'blocked' in verdict) break;
    }
    // Whether the user is still signed in is unknown, which is not the same as signed out.
    const outage = visitOf(request)?.outage;
    if (outage) throw outage;
    if (options.strictMode) throw refusalFor(request, verdict, options);
  };
}

import { splitList } from '../../platform/config/setting-types.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import type { Parameters } from '../../platform/http/parameters.js';

export interface Prompt {
  /** No page may be shown. */
  none: boolean;
  consent: boolean;
  /** How many seconds before the request the user may have signed in. */
  maxAge: number;
}

/** OpenID Connect Core §3.1.2.1. Unknown values of `prompt` are ignored. */
export function readPrompt(parameters: Parameters): Prompt {
  const values = splitList(parameters.optional('prompt') ?? '');
  if (values.includes('none') && values.length > 1)
    throw new OAuthError('invalid_request', 'prompt=none cannot be combined with another value.');
  const maxAge = parameters.optional('max_age');
  if (maxAge !== undefined && !/^\d+$/.test(maxAge))
    throw new OAuthError('invalid_request', 'The max_age must be a whole number of seconds.');
  // A browser has one session, so choosing an account means signing in.
  const signInAgain = values.includes('login') || values.includes('select_account');
  return {
    none: values.includes('none'),
    consent: values.includes('consent'),
    maxAge: signInAgain ? 0 : Number(maxAge ?? Infinity),
  };
}

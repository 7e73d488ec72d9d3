import type { AppRequest } from '../http/request.js';
import type { AppResponse } from '../http/response.js';
import type { SessionUser } from './session-user.js';

export type Verdict =
  | { user: SessionUser }
  | { invalid: 'login token' | 'access key' | 'signature' | 'signed token' }
  | { blocked: true };

/** One way of proving who calls. It gives no verdict on a request that does not try it. */
export type Credential = (
  request: AppRequest,
  response: AppResponse,
) => Promise<Verdict | undefined> | Verdict | undefined;

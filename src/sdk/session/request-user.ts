import type { AppRequest } from '../http/request.js';
import type { SessionUser } from './session-user.js';

/** The requests whose `user` is ours, and not another library's. */
const identified = new WeakSet<AppRequest>();

export function setUser(request: AppRequest, user: SessionUser): void {
  request.user = user;
  identified.add(request);
}

/** A route's own, stricter check must not inherit the user of the app's laxer one. */
export function forgetUser(request: AppRequest): void {
  if (identified.delete(request)) request.user = undefined;
}

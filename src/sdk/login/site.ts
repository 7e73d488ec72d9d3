import { addressSetting, badSetting, type ConnectionOptions } from '../connection/settings.js';
import { type AppRequest, headerOf } from '../http/request.js';

/** It is kept in a cookie during the sign-in. */
const MAX_RETURN_LENGTH = 1024;

/** The app's own addresses. They come from its settings, never from a request's headers. */
export class Site {
  readonly origin: string;
  readonly secure: boolean;

  constructor(
    options: ConnectionOptions,
    readonly prefix: string,
  ) {
    const url = addressSetting(options, 'appUrl');
    if (url.pathname !== '/') throw badSetting('appUrl', 'must have no path: use "prefix"');
    this.origin = url.origin;
    this.secure = url.protocol === 'https:';
  }

  url(route: 'login' | 'callback' | 'logout'): string {
    return `${this.origin}${this.prefix}/${route}`;
  }

  /** Always absolute and on this origin, so that no browser can read another host into it. */
  returnUrl(wanted: string | null | undefined): string {
    const url = URL.parse(wanted ?? '/', this.origin);
    const isOurs = url?.href.startsWith(`${this.origin}/`) && url.href.length <= MAX_RETURN_LENGTH;
    const leadsBack = [this.url('login'), this.url('callback')].some(
      (route) => route === this.origin + url?.pathname,
    );
    return url && isOurs && !leadsBack ? url.href : `${this.origin}/`;
  }

  /** A page cannot set either header. `Origin` alone is `null` under `no-referrer`. */
  isSender(request: AppRequest): boolean {
    const relation = headerOf(request, 'sec-fetch-site');
    return relation ? relation === 'same-origin' : headerOf(request, 'origin') === this.origin;
  }
}

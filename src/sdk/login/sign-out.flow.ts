import type { IncomingMessage, ServerResponse } from 'node:http';
import type { PosternClient } from '../connection/postern.client.js';
import { cookiesOf, LOGIN_COOKIE } from '../http/cookies.js';
import { redirect } from '../http/response.js';
import { kindOf } from '../session/find-token.js';
import { showNotice } from './notice.page.js';
import type { SignInCookies } from './sign-in.cookies.js';
import type { Site } from './site.js';

/** Ends the sign-in here, its tokens (RFC 7009), and the session at Postern (RP-Initiated Logout). */
export class SignOutFlow {
  constructor(
    private readonly postern: PosternClient,
    private readonly site: Site,
    private readonly cookies: SignInCookies,
  ) {}

  /** Any site can link here, so a GET only asks. */
  ask(response: ServerResponse): void {
    showNotice(response, 200, {
      title: 'Sign out',
      text: 'Do you want to sign out?',
      button: { label: 'Sign out', method: 'post', url: this.site.url('logout') },
    });
  }

  async finish(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const token = this.cookies.read(request)?.refreshToken ?? cookiesOf(request)[LOGIN_COOKIE];
    const hint = this.cookies.logoutHint(request);
    // First, so that the browser is signed out of the app even while Postern is away.
    this.cookies.clear(request, response);

    if (token) await this.postern.revoke(token);
    const url = await this.postern.urlOf('logout', {
      id_token_hint: hint && kindOf(hint) === 'jwt' ? hint : undefined,
      post_logout_redirect_uri: this.site.returnUrl('/'),
    });
    redirect(response, url);
  }
}

import { once } from 'node:events';
import { afterAll } from '@jest/globals';
import express from 'express';
import { Browser } from '../../kit/browser.js';
import { http, succeeded } from '../../kit/http.js';
import { freePort } from '../../kit/processes.js';

export const SCOPES = ['openid', 'profile', 'roles', 'permissions', 'kyc'];

const servers = [];

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

/** An app that uses the SDK, and its client in Postern. */
export class GuardedApp {
  /** `origin` is what browsers are told; requests go to the port whatever it is. */
  static async at(origin?) {
    const port = await freePort();
    return Object.assign(new GuardedApp(), { port, origin: origin ?? `http://127.0.0.1:${port}` });
  }

  static async registeredAt(postern, options = {}) {
    const { origin, ...settings } = options;
    const app = await GuardedApp.at(origin);
    app.client = await postern.addApp({
      scopes: SCOPES,
      redirectUris: [`${app.origin}/auth/callback`],
      postLogoutRedirectUris: [`${app.origin}/`],
      ...settings,
    });
    const { id: clientId, secret: clientSecret } = app.client;
    app.settings = { issuer: postern.issuer, clientId, clientSecret, appUrl: app.origin };
    return app;
  }

  get env() {
    return {
      PORT: String(this.port),
      POSTERN_ISSUER: this.settings.issuer,
      POSTERN_CLIENT_ID: this.settings.clientId,
      POSTERN_CLIENT_SECRET: this.settings.clientSecret,
      POSTERN_APP_URL: this.origin,
    };
  }

  /** Runs it on Express. Whatever gets past `define`'s handlers is answered with its user. */
  async serve(define) {
    const app = express();
    define(app, this.settings);
    app.use((request, response) => response.json({ user: request.user }));
    servers.push(app.listen(this.port, '127.0.0.1'));
    await once(servers.at(-1), 'listening');
    return this;
  }

  async request(target, options?) {
    const path = String(target).replace(this.origin, '');
    if (!path.startsWith('/')) throw new Error(`${path} is not on this app.`);
    const reply = await http(`http://127.0.0.1:${this.port}${path}`, options);
    return { ...reply, url: this.origin + path };
  }

  async userOf(target, options?) {
    return succeeded(await this.request(target, options)).user;
  }

  /** The app's side of a browser: its cookies, and the redirects that stay on the app. */
  visitor() {
    return new Browser(this);
  }

  /** Starts a sign-in and approves it. Gives the callback's address, not yet opened. */
  async callbackFor(visitor, browser, start = '/auth/login') {
    const page = await browser.open((await visitor.open(start)).location);
    return (page.isConsent ? await page.approve() : page).location;
  }

  /** A visitor signed in to the app as the user of `browser`. */
  async signedIn(browser) {
    const visitor = this.visitor();
    await visitor.open(await this.callbackFor(visitor, browser));
    return visitor;
  }

  async tokenOf(browser, scopes = SCOPES) {
    return (await this.client.tokens(browser, { scope: scopes.join(' ') })).access_token;
  }

  async keyOf(browser, scopes = SCOPES) {
    const key = { name: 'Nightly job', scopes, clientId: this.client.id };
    return succeeded(await browser.api('POST', '/api/user/access-keys', key));
  }
}

export function withCookie(token) {
  return { headers: { cookie: `login_token=${token}` } };
}

/** A reply as `[status, body]`, to compare in one line. */
export function outcome({ status, body, text }) {
  return [status, body ?? text];
}

/** Runs `action` with the clock that the SDK reads moved by `seconds`. */
export async function later(seconds, action) {
  const now = Date.now;
  Date.now = () => now() + seconds * 1000;
  try {
    return await action();
  } finally {
    Date.now = now;
  }
}

/** Backdates the app's note of when the login token was issued, so that it is due for renewal. */
export function makeRenewalDue(visitor) {
  const [id, issuedAt, lifetime, ...rest] = visitor.cookies.get('postern_sign_in').split('.');
  visitor.cookies.set('postern_sign_in', [id, issuedAt - lifetime, lifetime, ...rest].join('.'));
}

import { createHash, randomBytes } from 'node:crypto';
import { basic, encode, succeeded } from './http.js';

export const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';

export function pkce(verifier = randomBytes(32).toString('base64url')) {
  const code_challenge = createHash('sha256').update(verifier).digest('base64url');
  return { verifier, parameters: { code_challenge, code_challenge_method: 'S256' } };
}

/** A relying party written by hand, so that a test can send exactly what it means to. */
export class App {
  pkce = pkce();

  constructor(postern, { id, secret, redirectUris = [] }) {
    Object.assign(this, { postern, id, secret, redirectUri: redirectUris[0] });
  }

  parameters(overrides = {}) {
    return {
      response_type: 'code',
      client_id: this.id,
      redirect_uri: this.redirectUri,
      scope: 'openid',
      state: 'the-state',
      ...this.pkce.parameters,
      ...overrides,
    };
  }

  url(overrides = {}, path = '/oauth/authorize') {
    return this.postern.url(`${path}?${encode(this.parameters(overrides)).toString()}`);
  }

  /** Opens the request in a browser, and approves it if asked. */
  async authorize(browser, overrides = {}, consent = {}) {
    const page = await browser.open(this.url(overrides));
    return page.isConsent ? page.approve(consent) : page;
  }

  async code(browser, overrides = {}) {
    const page = await this.authorize(browser, overrides);
    if (!page.callback?.code)
      throw new Error(`No code: ${page.status} ${page.location ?? page.text}`);
    return page.callback.code;
  }

  /** Posts with this client's credentials. */
  post(path, form = {}) {
    return this.secret
      ? this.postern.request(path, { form, headers: basic(this.id, this.secret) })
      : this.postern.request(path, { form: { client_id: this.id, ...form } });
  }

  redemption(code, overrides = {}) {
    return {
      grant_type: 'authorization_code',
      code,
      redirect_uri: this.redirectUri,
      code_verifier: this.pkce.verifier,
      ...overrides,
    };
  }

  redeem(code, overrides = {}) {
    return this.post('/oauth/token', this.redemption(code, overrides));
  }

  /** The whole flow, in a browser that is signed in. */
  async tokens(browser, overrides = {}) {
    return succeeded(await this.redeem(await this.code(browser, overrides)));
  }

  refresh(refresh_token, more = {}) {
    return this.post('/oauth/token', { grant_type: 'refresh_token', refresh_token, ...more });
  }

  ownToken(scope) {
    return this.post('/oauth/token', { grant_type: 'client_credentials', scope });
  }

  async introspect(token) {
    return succeeded(await this.post('/oauth/introspect', { token }));
  }

  /** Changes the client's settings, as an admin. */
  update(changes) {
    return this.postern.admin('PATCH', `/clients/${this.id}`, changes);
  }
}

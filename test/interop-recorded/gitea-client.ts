import { App } from '../kit/app.js';

export const TOKEN_PATH = '/login/oauth/access_token';

/** A built-in client, which knows Gitea's paths and never reads discovery. */
export class GiteaClient extends App {
  constructor(postern, { id, redirectUri, scope }) {
    super(postern, { id, redirectUris: [redirectUri] });
    this.scope = scope;
  }

  url(overrides = {}) {
    return super.url({ scope: this.scope, ...overrides }, '/login/oauth/authorize');
  }
}

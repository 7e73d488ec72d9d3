import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';

/** The official MCP client, with the least that it asks of an app: storage and a browser. */
export class McpAgent {
  redirectUrl = 'http://127.0.0.1:7777/callback';
  /** The consent pages that the user has approved. */
  consents = [];
  stored = {};

  constructor(resource, browser, grantTypes) {
    Object.assign(this, { resource, browser });
    this.clientMetadata = {
      client_name: 'Note taker',
      redirect_uris: [this.redirectUrl],
      grant_types: grantTypes,
      response_types: ['code'],
      token_endpoint_auth_method: 'none',
    };
  }

  clientInformation = () => this.stored.client;
  saveClientInformation = (client) => void (this.stored.client = client);
  tokens = () => this.stored.tokens;
  saveTokens = (tokens) => void (this.stored.tokens = tokens);
  codeVerifier = () => this.stored.verifier;
  saveCodeVerifier = (verifier) => void (this.stored.verifier = verifier);

  async redirectToAuthorization(url) {
    let page = await this.browser.open(url);
    if (page.isSignIn) page = await page.signIn(this.user);
    if (!page.isConsent) throw new Error(`No consent page: ${page.location ?? page.text}`);
    this.consents.push(page.text);
    this.code = (await page.approve()).callback.code;
  }

  /** The client gives up when it sends the user to sign in; an app then redeems the code and retries. */
  async #signingIn(action) {
    try {
      return await action();
    } catch (error) {
      if (!this.code) throw error;
      await this.transport.finishAuth(this.code);
      this.code = undefined;
      return action();
    }
  }

  connect() {
    return this.#signingIn(() => {
      this.client = new Client({ name: 'agent', version: '1.0.0' });
      this.transport = new StreamableHTTPClientTransport(new URL(this.resource), {
        authProvider: this,
      });
      return this.client.connect(this.transport);
    });
  }

  async call(name, input = {}) {
    const { content } = await this.#signingIn(() =>
      this.client.callTool({ name, arguments: input }),
    );
    return content.map(({ text }) => text);
  }
}

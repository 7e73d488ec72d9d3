import { unavailable } from '../http/refusal.js';
import { callPostern, type Json } from './call-postern.js';
import { discover, type Endpoint, type Provider } from './discovery.js';
import { addressSetting, type ConnectionOptions, requiredSetting, setting } from './settings.js';
import { textOf } from './text-of.js';

export interface Tokens {
  accessToken: string;
  /** In seconds. */
  expiresIn: number;
  refreshToken?: string;
  idToken?: string;
}

type Fields = Record<string, string>;

/** This app's calls to Postern. Whatever is not a clear yes or no is thrown as a 503. */
export class PosternClient {
  readonly clientId: string;
  readonly #issuer: URL;
  readonly #secret: string | undefined;

  constructor(options: ConnectionOptions) {
    this.#issuer = addressSetting(options, 'issuer');
    this.clientId = requiredSetting(options, 'clientId');
    this.#secret = setting(options, 'clientSecret');
  }

  get isConfidential(): boolean {
    return this.#secret !== undefined;
  }

  provider(): Promise<Provider> {
    return discover(this.#issuer);
  }

  /** Where to send a browser. */
  async urlOf(endpoint: Endpoint, parameters: Record<string, string | undefined>): Promise<string> {
    const url = new URL((await this.provider()).endpoints[endpoint]);
    for (const [name, value] of Object.entries({ client_id: this.clientId, ...parameters })) {
      if (value) url.searchParams.set(name, value);
    }
    return url.href;
  }

  /** RFC 7662: the claims of a token that is active, as they are now. */
  async introspect(token: string): Promise<Json | undefined> {
    const reply = await this.post('introspection', { token });
    if (typeof reply?.active !== 'boolean')
      throw unavailable('Postern did not say whether a token is active.');
    return reply.active ? reply : undefined;
  }

  /** RFC 6749 §5. Nothing, if Postern refuses the code or the refresh token. */
  async exchange(grant: Fields): Promise<Tokens | undefined> {
    const reply = await this.post('token', grant);
    if (!reply) return undefined;
    const accessToken = textOf(reply.access_token);
    if (!accessToken || !Number.isSafeInteger(reply.expires_in))
      throw unavailable('The reply of the token endpoint holds no access token.');
    return {
      accessToken,
      expiresIn: Number(reply.expires_in),
      refreshToken: textOf(reply.refresh_token),
      idToken: textOf(reply.id_token),
    };
  }

  /** RFC 7009. */
  async revoke(token: string): Promise<void> {
    await this.post('revocation', { token });
  }

  /** Nothing, if Postern finds fault with the fields rather than with this client. */
  private async post(endpoint: Endpoint, fields: Fields): Promise<Json | undefined> {
    const url = (await this.provider()).endpoints[endpoint];
    const form = new URLSearchParams({ ...fields, client_id: this.clientId });
    if (this.#secret !== undefined) form.set('client_secret', this.#secret);

    const { status, body } = await callPostern(url, { method: 'POST', body: form });
    if (status === 200) return body;
    if (body.error === 'invalid_client')
      throw unavailable(`Postern refuses the client "${this.clientId}". Check its id and secret.`);
    if (status === 400 && textOf(body.error)) return undefined;
    throw unavailable(`Postern answered ${status} at ${url}.`);
  }
}

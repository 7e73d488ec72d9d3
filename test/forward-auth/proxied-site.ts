import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from '@jest/globals';
import { uniqueName } from '../kit/postern.js';

const PAGE = { accept: 'text/html' };

/** One browser at a protected host. Its requests reach Postern as Traefik and Caddy send them. */
export class ProxiedSite {
  cookies = new Map();

  constructor(postern, host) {
    this.postern = postern;
    this.host = host;
  }

  static async add(postern, rules = {}) {
    const id = uniqueName('site');
    const host = await postern.admin('POST', '/hosts', {
      id,
      origin: `https://${id}.test`,
      ...rules,
    });
    return new ProxiedSite(postern, host);
  }

  /** A script's request, unless the headers say otherwise. */
  async ask(target = '/', headers = {}, route = 'check') {
    const reply = await rawGet(
      `http://127.0.0.1:${this.postern.port}/forward-auth/${this.host.id}/${route}`,
      {
        'x-forwarded-method': 'GET',
        'x-forwarded-proto': 'https',
        'x-forwarded-host': new URL(this.host.origin).host,
        'x-forwarded-uri': target.replace(this.host.origin, ''),
        cookie: [...this.cookies].map((pair) => pair.join('=')).join('; '),
        ...headers,
      },
    );
    for (const line of reply.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value === '') this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return reply;
  }

  navigate(target = '/', headers = {}, route = 'check') {
    return this.ask(target, { ...PAGE, ...headers }, route);
  }

  /** Where Postern leaves a browser that set out from here: on a page, or on its way back. */
  async setOut(browser, target = '/') {
    return browser.open((await this.navigate(target)).location);
  }

  /** The reply that ends the hand-over. */
  async enter(browser, target = '/') {
    return this.navigate((await this.setOut(browser, target)).location);
  }

  /** What the check says to Traefik and Caddy, and to nginx. */
  async statuses(headers = {}) {
    return [(await this.ask('/', headers)).status, (await this.ask('/', headers, 'nginx')).status];
  }
}

/** `fetch` would overwrite Sec-Fetch-Mode and Host. */
async function rawGet(url, headers) {
  const [response] = await once(get(url, { headers, agent: false }), 'response');
  const { statusCode: status, headers: received } = response;
  return { status, headers: received, location: received.location, text: await text(response) };
}

/** A new host, which a new user has signed in to. */
export async function enteredSite(postern, rules = {}, fields = {}) {
  const site = await ProxiedSite.add(postern, rules);
  const { user, browser } = await postern.signedIn(fields);
  await site.enter(browser);
  expect(await site.statuses()).toEqual([200, 200]);
  return { site, user, browser };
}

export function identityIn({ headers }) {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('remote-')));
}

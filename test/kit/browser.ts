import { parse } from 'node-html-parser';

/** Where a browser has ended up: one of Postern's pages, or a redirect that leaves Postern. */
class Page {
  constructor(browser, reply, hops) {
    this.browser = browser;
    Object.assign(this, reply, { html: reply.text, hops });
    this.document = parse(reply.text);
    this.title = this.document.querySelector('h1')?.text;
    this.text = this.document.querySelector('body')?.structuredText ?? '';
    this.location = reply.headers.get('location') ?? undefined;
    this.callback = this.location && Object.fromEntries(new URL(this.location).searchParams);
  }

  get isSignIn() {
    return this.document.querySelector('form[action$="/login"]') !== null;
  }

  get isConsent() {
    return this.document.querySelector('button[name=decision]') !== null;
  }

  /** What the page's first form would send, untouched. */
  get fields() {
    const inputs = this.document
      .querySelector('form')
      .querySelectorAll('input:not([type=checkbox])');
    return Object.fromEntries(
      inputs.map((input) => [input.getAttribute('name'), input.getAttribute('value') ?? '']),
    );
  }

  get action() {
    return new URL(this.document.querySelector('form').getAttribute('action'), this.url).href;
  }

  submit(fields = {}, headers = {}) {
    return this.browser.open(this.action, {
      form: { ...this.fields, ...fields },
      headers: { origin: new URL(this.url).origin, ...headers },
    });
  }

  follow(text) {
    const link = this.document.querySelectorAll('a').find((anchor) => anchor.text === text);
    return this.browser.open(new URL(link.getAttribute('href'), this.url));
  }

  signIn({ username, password }) {
    return this.submit({ username, password });
  }

  approve({ remember = false } = {}) {
    return this.submit({ decision: 'approve', remember: remember ? 'on' : undefined });
  }
}

/** A browser without JavaScript. It keeps Postern's cookies, and never leaves Postern. */
export class Browser {
  cookies = new Map();

  constructor(postern, headers = {}) {
    this.postern = postern;
    this.headers = headers;
  }

  async request(url, options = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const reply = await this.postern.request(url, {
      ...options,
      headers: { ...this.headers, ...(cookie && { cookie }), ...options.headers },
    });
    for (const line of reply.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value === '') this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return reply;
  }

  async open(url, options = {}, hops = []) {
    const reply = await this.request(url, {
      ...options,
      headers: { accept: 'text/html', ...options.headers },
    });
    const location = reply.headers.get('location');
    const staysHere = location?.startsWith(`${this.postern.origin}/`);
    if (staysHere && hops.length > 8) throw new Error(`A loop of redirects, at ${location}`);
    const path = [...hops, reply.status];
    return staysHere ? this.open(location, {}, path) : new Page(this, reply, path);
  }

  async signIn(user) {
    const page = await (await this.open('/login?again=1')).signIn(user);
    if (page.status !== 200 || page.isSignIn) throw new Error(`The sign-in failed: ${page.text}`);
    return this;
  }

  async signOut() {
    return (await this.open('/logout')).submit();
  }

  /** Calls the REST API with the session, as a script on one of Postern's pages would. */
  api(method, path, json) {
    return this.request(path, { method, json, headers: { origin: this.postern.origin } });
  }
}

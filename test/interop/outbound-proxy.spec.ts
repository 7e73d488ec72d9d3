import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { App } from '../kit/app.js';
import { listen } from '../kit/http.js';
import { useMailbox } from '../kit/mailbox.js';
import { usePostern } from '../kit/postern.js';
import { Child, eventually, freePort, ROOT, scratch } from '../kit/processes.js';
import { useBucket } from '../operations/bucket.js';
import { requireProgram } from './installed.js';

const cwd = scratch();
const file = (name) => join(cwd, name);
const REQUEST = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test
  -addext subjectAltName=DNS:localhost,DNS:app.test -keyout key.pem -out ca.pem`;
execFileSync('openssl', REQUEST.split(/\s+/), { cwd, stdio: 'ignore' });
const tls = { key: readFileSync(file('key.pem')), cert: readFileSync(file('ca.pem')) };

const hosts = [];
const secure = createServer(tls, ({ headers }, response) => {
  hosts.push(headers.host);
  response.end();
});
let tinyproxy, proxyUrl, port, plain;

const proxyLog = () => (existsSync(file('log')) ? readFileSync(file('log'), 'utf8') : '');

beforeAll(async () => {
  await once(secure.listen(0, '127.0.0.1'), 'listening');
  [port, plain] = [secure.address().port, await listen()];
  const own = await freePort();
  proxyUrl = `http://postern:letmein@127.0.0.1:${own}`;
  writeFileSync(file('allowed'), '^localhost$\n^127\\.0\\.0\\.1$\n');
  const lines = [
    `Port ${own}\nListen 127.0.0.1\nBasicAuth postern letmein`,
    `Filter "${file('allowed')}"\nFilterDefaultDeny Yes`,
    `LogLevel Info\nLogFile "${file('log')}"\n`,
  ];
  writeFileSync(file('conf'), lines.join('\n'));
  tinyproxy = new Child(requireProgram('tinyproxy', 'tinyproxy-bin'), ['-d', '-c', file('conf')]);
  await eventually(() => proxyLog().includes('Accepting connections'), 'tinyproxy');
});

const mailbox = useMailbox({ ...tls, disabledCommands: [] });
const bucket = useBucket();
const postern = usePostern(() => ({
  https_proxy: proxyUrl,
  HTTP_PROXY: proxyUrl,
  NO_PROXY: 'other.test',
  NODE_EXTRA_CA_CERTS: file('ca.pem'),
  POSTERN_SMTP_URL: `${mailbox.url.replace('127.0.0.1', 'localhost')}?requireTLS=true`,
  POSTERN_CLIENT_REGISTRATION: 'open',
  ...bucket.settings(),
}));

afterAll(async () => {
  await Promise.all([tinyproxy.stop(), plain.close()]);
  secure.close().closeAllConnections();
});

/** One request by `agentFor`, in a process whose settings come from `.env`. */
async function call(url, { lines = [], pinned = false } = {}) {
  const directory = scratch();
  const settings = [`https_proxy=${proxyUrl}`, 'no_proxy=other.test', ...lines];
  writeFileSync(join(directory, '.env'), settings.join('\n'));
  const script = `
    import { get } from 'node:https';
    import { agentFor } from '${join(ROOT, 'dist/src/platform/http/outbound-agent.js')}';
    const lookup = ${pinned} ? (name, options, done) => done(null, '127.0.0.1', 4) : undefined;
    get('${url}', { agent: agentFor(new URL('${url}'), { lookup }) })
      .on('response', (response) => console.log(response.resume().statusCode))
      .on('error', (error) => console.log(error.message));`;
  const child = new Child(process.execPath, ['--input-type=module', '-e', script], {
    cwd: directory,
  });
  return (await child.ended).stdout.trim();
}

const TRUSTING = [`NODE_EXTRA_CA_CERTS=${file('ca.pem')}`];

test('webhooks go through the proxy: https in a tunnel, and http as a request', async () => {
  for (const url of [`https://localhost:${port}/hook`, `${plain.url}/hook`])
    await postern.admin('POST', '/webhooks', { url, events: ['role.created'] });
  await postern.admin('POST', '/roles', { name: 'editor' });
  await eventually(() => hosts.length && plain.requests.length, 'both deliveries');
  expect(proxyLog()).toContain(`CONNECT localhost:${port}`);
  expect(proxyLog()).toContain(`POST ${plain.url}/hook`);
  expect(plain.requests[0].headers).not.toHaveProperty('proxy-authorization');
});

test('mail goes through the proxy, with TLS under the private CA', async () => {
  const user = await postern.addUser({ emailVerified: true });
  await (await postern.browser().open('/forgot-password')).submit({ email: user.email });
  expect((await mailbox.next(user.email)).secure).toBe(true);
  expect(proxyLog()).toContain(`CONNECT localhost:${new URL(mailbox.url).port}`);
});

test("the doctor's calls and the bucket's go through it, with the CA named in .env", async () => {
  writeFileSync(join(postern.directory, '.env'), TRUSTING[0]);
  const { stdout } = await postern.cli(['doctor'], { env: { NODE_EXTRA_CA_CERTS: undefined } });
  expect(stdout).toContain('accepts Postern');
  expect(stdout).toContain('answers under its own name');
  expect(proxyLog()).toContain(`GET ${postern.issuer}/.well-known/openid-configuration`);
  for (const method of ['PUT', 'GET', 'DELETE'])
    expect(proxyLog()).toContain(`${method} ${bucket.settings().POSTERN_S3_ENDPOINT}/files/`);
});

test.each(['127.0.0.1', 'localhost'])(
  'an outsider cannot reach %s through the proxy',
  async (host) => {
    const inside = await listen();
    const json = {
      redirect_uris: ['https://app.test/cb'],
      backchannel_logout_uri: `http://${host}:${inside.port}/private`,
    };
    const { body } = await postern.request('/oauth/register', { json });
    const { browser } = await postern.signedIn();
    const client = { id: body.client_id, secret: body.client_secret };
    await new App(postern, { ...client, redirectUris: body.redirect_uris }).tokens(browser);
    await browser.signOut();
    await eventually(() => postern.server.stderr.includes(`${host} is not a public address`));
    expect([inside.requests, proxyLog().includes(`:${inside.port}`)]).toEqual([[], false]);
    await inside.close();
  },
);

test('the proxy gets the checked address, and the certificate must have the name', async () => {
  const options = { lines: TRUSTING, pinned: true };
  expect(await call(`https://app.test:${port}`, options)).toBe('200');
  expect([hosts.at(-1), proxyLog().includes('app.test')]).toEqual([`app.test:${port}`, false]);
  expect(await call(`https://wrong.test:${port}`, options)).toContain('does not match');
  expect(await call(`https://127.0.0.1:${port}`, options)).toContain('does not match');
});

test('an unknown CA and a refusal by the proxy are named, and NO_PROXY passes it by', async () => {
  const url = `https://localhost:${port}`;
  expect(await call(url)).toMatch(/self.signed/);
  const wrong = [...TRUSTING, `https_proxy=${proxyUrl.replace('letmein', 'wrong')}`];
  expect(await call(url, { lines: wrong })).toMatch(/^The proxy answered 40[17]/);
  expect(await call(url, { lines: [...wrong, 'no_proxy=localhost'] })).toBe('200');
});

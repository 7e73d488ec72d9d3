import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { decodeProtectedHeader } from 'jose';
import { resourceAuth } from '../../src/sdk/index.js';
import { documentHost } from '../clients/document-host.js';
import { http, outcome, succeeded } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { Child, freePort, ROOT, scratch } from '../kit/processes.js';
import { GuardedApp } from './kit/guarded-app.js';
import { McpAgent } from './kit/mcp-agent.js';
import { dpopKey, withProof } from './kit/stand-in-issuer.js';

const SCOPES = ['read:notes', 'write:notes'];

const postern = new Postern();
const agents = [];
let host, example, resource;

/** The example as it is, with the checkout's packages, and the built SDK under its packed name. */
function startExample(env) {
  const cwd = join(scratch(), 'example');
  const sdk = join(cwd, 'node_modules/postern-sdk');
  mkdirSync(sdk, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, '../node_modules'));
  symlinkSync(join(ROOT, 'dist/src/sdk'), join(sdk, 'dist'));
  writeFileSync(join(sdk, 'package.json'), '{ "exports": "./dist/index.js" }');
  for (const file of ['package.json', 'server.js'])
    copyFileSync(join(ROOT, 'examples/mcp-server', file), join(cwd, file));
  return new Child(process.execPath, ['server.js'], { cwd, env });
}

async function newAgent(grantTypes) {
  const agent = new McpAgent(resource, postern.browser(), grantTypes);
  agents.push(agent);
  return Object.assign(agent, { user: await postern.addUser() });
}

beforeAll(async () => {
  host = await documentHost();
  await postern.prepare({ ...host.settings, POSTERN_CLIENT_REGISTRATION: 'open' });
  const PORT = String(await freePort());
  resource = `http://127.0.0.1:${PORT}/mcp`;
  example = startExample({ PORT, POSTERN_ISSUER: postern.issuer, POSTERN_RESOURCE: resource });
  await (await postern.start()).setUp();
  await postern.admin('POST', '/resources', { uri: resource, scopes: SCOPES });
  await example.printed(/Connect an MCP client/);
});

afterAll(async () => {
  await Promise.all(agents.map((agent) => agent.client?.close()));
  await Promise.all([example?.stop(), host?.close(), postern.stop()]);
});

test.each(['registration', 'metadata document'])(
  'the official client signs in by %s, calls a tool, and steps up for another',
  async (way) => {
    const agent = await newAgent(['authorization_code']);
    if (way !== 'registration') agent.clientMetadataUrl = await host.publish(agent.clientMetadata);
    await agent.connect();
    expect(agent.stored.client.client_id === agent.clientMetadataUrl).toBe(way !== 'registration');
    expect(await agent.call('list_notes')).toEqual([]);
    expect(agent.stored.tokens.scope).toBe('read:notes');

    expect(await agent.call('add_note', { text: way })).toEqual(['Saved.']);
    expect(await agent.call('list_notes')).toEqual([way]);
    expect(agent.stored.tokens.scope.split(' ').toSorted()).toEqual(SCOPES);
    expect(agent.consents).toHaveLength(2);
  },
);

test('the official client refreshes a refused token, and a refresh never steps up', async () => {
  const agent = await newAgent(['authorization_code', 'refresh_token']);
  await agent.connect();
  await agent.call('list_notes');
  const { refresh_token } = agent.stored.tokens;
  agent.stored.tokens.access_token = 'ended';
  expect(await agent.call('list_notes')).toEqual([]);
  expect(agent.stored.tokens.refresh_token).not.toBe(refresh_token);
  expect(agent.consents).toHaveLength(1);

  await expect(agent.call('add_note', { text: 'a' })).rejects.toThrow(/403 after trying upscoping/);
  agent.stored.tokens = undefined;
  expect(await agent.call('add_note', { text: 'a' })).toEqual(['Saved.']);
});

test('the example lets no write past its scope check, and no token for Postern in', async () => {
  const client = await postern.addApp({ scopes: ['openid', ...SCOPES] });
  const bearer = (await client.tokens(postern.owner, { scope: 'read:notes', resource }))
    .access_token;
  const params = { name: 'add_note', arguments: { text: 'a' } };
  const json = { jsonrpc: '2.0', id: 1, method: 'tools/call', params };
  expect(outcome(await http(resource, { bearer, json: [json] }))).toBe('403 insufficient_scope');
  const headers = {
    accept: 'application/json, text/event-stream',
    'content-type': 'text/plain; application/json',
  };
  expect([400, 415]).toContain((await http(resource, { bearer, json, headers })).status);

  const { access_token } = await client.tokens(postern.owner);
  expect(outcome(await http(resource, { bearer: access_token, json }))).toBe('401 invalid_token');
});

test.each([
  ['jwt', 'EdDSA'],
  ['opaque', 'PS256'],
])(
  'Postern’s bound %s token needs its proof, and ends when revoked',
  async (tokenFormat, signingAlgorithm) => {
    const api = await GuardedApp.registeredAt(postern, { resourceServer: true });
    await postern.admin('POST', '/resources', { uri: api.origin, scopes: SCOPES });
    await api.serve((routes, settings) =>
      routes.use(resourceAuth({ ...settings, resource: api.origin, introspect: true })),
    );
    const client = await postern.addApp({
      scopes: ['openid', ...SCOPES],
      confidential: false,
      tokenFormat,
      signingAlgorithm,
    });
    const code = await client.code(postern.owner, {
      scope: 'openid read:notes',
      resource: api.origin,
    });
    const key = await dpopKey();
    const redeem = async (nonce?) =>
      postern.request('/oauth/token', {
        form: client.redemption(code, { client_id: client.id }),
        headers: {
          dpop: await key.proof('', postern.url('/oauth/token'), {
            htm: 'POST',
            ath: undefined,
            nonce,
          }),
        },
      });
    const tokens = succeeded(await redeem((await redeem()).headers.get('dpop-nonce')));
    expect(decodeProtectedHeader(tokens.id_token).alg).toBe(signingAlgorithm);

    const token = tokens.access_token;
    const call = async () =>
      outcome(await api.request('/', withProof(token, await key.proof(token, `${api.origin}/`))));
    expect(await call()).toBe('200');
    expect(outcome(await api.request('/', { bearer: token }))).toBe('401 invalid_token');
    await client.post('/oauth/revoke', { token });
    expect(await call()).toBe('401 invalid_token');
  },
);

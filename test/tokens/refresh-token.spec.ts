import { beforeAll, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = usePostern();

let app;

beforeAll(async () => {
  app = await postern.addApp({ scopes: ['openid', 'email', 'profile', 'write:issue'] });
});

/** Moves the grant's last rotation into the past. */
function age({ access_token }, seconds) {
  return postern.sql(
    'UPDATE grants SET rotated_at = rotated_at - make_interval(secs => $2) WHERE id = $1',
    [decodeJwt(access_token).grant_id, seconds],
  );
}

async function rotatedOnce() {
  const first = await app.tokens(postern.owner);
  return [first, (await app.refresh(first.refresh_token)).body];
}

async function expectEnded(tokens) {
  expect(outcome(await app.refresh(tokens.refresh_token))).toBe('400 invalid_grant');
  expect((await postern.userinfo(tokens.access_token)).status).toBe(401);
}

test('each refresh gives a new token and an ID token without the nonce, and adds no row', async () => {
  let tokens = await app.tokens(postern.owner, { nonce: 'once' });
  const rows = await postern.sql('SELECT count(*) FROM grants');
  const seen = new Set([tokens.refresh_token]);
  for (let round = 0; round < 5; round++) {
    tokens = (await app.refresh(tokens.refresh_token)).body;
    seen.add(tokens.refresh_token);
  }
  expect(seen.size).toBe(6);
  expect(decodeJwt(tokens.id_token)).not.toHaveProperty('nonce');
  expect(await postern.sql('SELECT count(*) FROM grants')).toEqual(rows);
});

test('a retry within the window gets the current token, and signs nobody out', async () => {
  const [first, second] = await rotatedOnce();
  await age(first, 50);
  const retry = (await app.refresh(first.refresh_token)).body;
  expect(retry.refresh_token).toBe(second.refresh_token);
  for (const { access_token } of [first, second, retry])
    expect((await postern.userinfo(access_token)).status).toBe(200);
  expect(outcome(await app.refresh(second.refresh_token))).toBe('200');
});

test('twenty tabs refreshing at once all get the same next token', async () => {
  const { refresh_token } = await app.tokens(postern.owner);
  const replies = await Promise.all(Array.from({ length: 20 }, () => app.refresh(refresh_token)));
  expect(new Set(replies.map(({ status, body }) => `${status} ${body.refresh_token}`)).size).toBe(
    1,
  );
  expect(outcome(await app.refresh(replies[0].body.refresh_token))).toBe('200');
});

test('a retry does not move the window, and a reuse after it ends the grant', async () => {
  const [first, second] = await rotatedOnce();
  await age(first, 40);
  expect(outcome(await app.refresh(first.refresh_token))).toBe('200');
  await age(first, 21);
  expect(outcome(await app.refresh(first.refresh_token))).toBe('400 invalid_grant');
  await expectEnded(second);
});

test('an older token ends the grant even within the window, and only that grant', async () => {
  const [[first, second], other] = [await rotatedOnce(), await app.tokens(postern.owner)];
  const third = (await app.refresh(second.refresh_token)).body;
  expect(outcome(await app.refresh(first.refresh_token))).toBe('400 invalid_grant');
  await expectEnded(third);
  expect(outcome(await app.refresh(other.refresh_token))).toBe('200');
  expect((await postern.admin('GET', '/audit?limit=1')).items).toMatchObject([
    { action: 'user.refresh_token_reused', details: { clientId: app.id } },
  ]);
});

test("an unknown, altered, expired or other client's token is invalid_grant, and a missing one invalid_request", async () => {
  const [tokens, expired, other] = [
    await app.tokens(postern.owner),
    await app.tokens(postern.owner),
    await postern.addApp(),
  ];
  await postern.sql('UPDATE grants SET usable_until = now() WHERE id = $1', [
    decodeJwt(expired.access_token).grant_id,
  ]);
  for (const token of [
    'nonsense',
    `${tokens.refresh_token}=`,
    tokens.refresh_token.slice(0, -2),
    tokens.access_token,
    expired.refresh_token,
  ]) {
    expect(outcome(await app.refresh(token))).toBe('400 invalid_grant');
  }
  expect(outcome(await other.refresh(tokens.refresh_token))).toBe('400 invalid_grant');
  expect(outcome(await app.refresh(undefined))).toBe('400 invalid_request');
  expect(outcome(await app.refresh(tokens.refresh_token))).toBe('200');
});

test('a refresh can narrow the scope for one response, and a refused widening spends nothing', async () => {
  const tokens = await app.tokens(postern.owner, { scope: 'openid email write:issue' });
  expect(outcome(await app.refresh(tokens.refresh_token, { scope: 'openid profile' }))).toBe(
    '400 invalid_scope',
  );
  expect((await app.introspect(tokens.refresh_token)).active).toBe(true);

  const narrow = (await app.refresh(tokens.refresh_token, { scope: 'read:issue offline_access' }))
    .body;
  expect([narrow.scope, narrow.id_token]).toEqual(['read:issue', undefined]);
  expect((await app.refresh(narrow.refresh_token)).body.scope).toBe('openid email write:issue');
});

test('a scope taken from the client is gone from its live tokens and from the next refresh', async () => {
  const shrinking = await postern.addApp({ scopes: ['openid', 'email', 'write:issue'] });
  const tokens = await shrinking.tokens(postern.owner, { scope: 'openid email write:issue' });
  await shrinking.update({ scopes: ['openid', 'read:issue'] });
  expect((await shrinking.introspect(tokens.access_token)).scope).toBe('openid read:issue');
  expect((await shrinking.refresh(tokens.refresh_token)).body.scope).toBe('openid read:issue');
});

test('the window and the lifetimes are settings, and the server sweeps what has expired', async () => {
  const old = await app.tokens(postern.owner);
  const { grant_id } = decodeJwt(old.access_token);
  await postern.sql('UPDATE grants SET expires_at = now() WHERE id = $1', [grant_id]);
  await postern.restart({ POSTERN_REFRESH_REUSE_WINDOW: '0', POSTERN_ACCESS_TOKEN_TTL: '5m' });

  const [first, second] = await rotatedOnce();
  expect(second.expires_in).toBe(300);
  expect(outcome(await app.refresh(first.refresh_token))).toBe('400 invalid_grant');
  await eventually(
    async () => (await postern.sql('SELECT FROM grants WHERE id = $1', [grant_id])).length === 0,
    'the sweep',
  );
});

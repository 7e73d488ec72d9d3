import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { keyIdOf } from '../../src/platform/sealing/sealing-key.js';
import { addTotp, totp } from '../kit/factors.js';
import { succeeded } from '../kit/http.js';
import { useMailbox } from '../kit/mailbox.js';
import { usePostern } from '../kit/postern.js';
import { Child, eventually, ROOT } from '../kit/processes.js';

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url }));

const keyFile = () => join(postern.directory, 'keys/oauth-encryption.key');
const run = (...args) => postern.cli(['keys', 'encryption', ...args, '--json']);
const logged = (text) => postern.server.stderr.split(text).length - 1;

test('every sealed column is in the list of what is sealed again', async () => {
  // In a process of its own, as the list imports much of the application.
  const script = `
    const { SEALED_COLUMNS } = await import('./dist/src/operations/encryption/sealed-columns.js');
    console.log(JSON.stringify(SEALED_COLUMNS));`;
  const child = new Child(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
  const listed = JSON.parse((await child.ended).stdout).map(({ table, column }) => ({
    table,
    column,
  }));
  // Another test holds the schema to the entities.
  const columns = await postern.sql(`
    SELECT table_name AS table, column_name AS column FROM information_schema.columns
     WHERE table_schema = 'public' AND column_name LIKE '%sealed%'`);
  expect(columns.length).toBeGreaterThan(5);
  expect(listed).toEqual(expect.arrayContaining(columns));
});

test('the encryption key changes under a running server, and nobody is signed out', async () => {
  const app = await postern.addApp({
    grantTypes: ['authorization_code', 'refresh_token'],
    tokenFormat: 'opaque',
  });
  const { user, browser } = await postern.signedIn({ emailVerified: true });
  const { secret } = await addTotp(browser);
  // The notice of the new factor, which must not be the mail that waits.
  await mailbox.next(user.email);
  const [before, idle] = [await app.tokens(browser), await app.tokens(browser)];
  mailbox.refusals = Infinity;
  await (await postern.browser().open('/forgot-password')).submit({ email: user.email });
  const holdMail = `UPDATE pgboss.job SET start_after = now() + interval '1 hour'
                     WHERE state = 'retry' RETURNING 1`;
  await eventually(async () => (await postern.sql(holdMail)).length, 'a mail to wait');
  const sealerOf = ({ refresh_token }) => keyIdOf(refresh_token.slice('postern_rt_'.length));
  const old = sealerOf(before);

  const { id } = (await run('add')).json;
  await eventually(() => logged('keys have changed') === 1, 'the server to read the key');
  expect(sealerOf(await app.tokens(browser))).toBe(old);
  await run('use', `--id=${id}`);
  await eventually(() => logged('keys have changed') === 2, 'the server to use the key');
  expect((await run('remove', `--id=${old}`, '--now')).json.error).toContain('reseal');

  const { resealed, keys } = (await run('reseal')).json;
  const [{ last }] = await postern.sql('SELECT max(expires_at) AS last FROM grants');
  expect(resealed).toBe(3);
  expect(keys).toEqual([
    { id, state: 'sealing', storedValues: 3, removableFrom: null },
    { id: old, state: 'opening', storedValues: 0, removableFrom: last.toISOString() },
  ]);
  expect((await postern.userinfo(before.access_token)).status).toBe(200);
  const after = succeeded(await app.refresh(before.refresh_token));
  expect(sealerOf(after)).toBe(id);

  expect((await run('remove', `--id=${old}`)).json.error).toContain(last.toISOString());
  await run('remove', `--id=${old}`, '--now');
  await eventually(() => logged('keys have changed') === 3, 'the server to drop the key');
  expect((await app.refresh(idle.refresh_token)).status).toBe(400);
  expect((await app.refresh(after.refresh_token)).status).toBe(200);
  expect((await browser.api('GET', '/api/user')).status).toBe(200);

  const second = postern.browser();
  const asked = await (
    await second.open('/login')
  ).submit({ username: user.username, password: user.password });
  await asked.submit({ code: totp(secret, 1) });
  expect((await second.api('GET', '/api/user')).status).toBe(200);
  mailbox.refusals = 0;
  await postern.sql('UPDATE pgboss.job SET start_after = now()');
  expect((await mailbox.next(user.email)).link).toContain('token=');
});

test('rotating in one go is only for servers that share the file', async () => {
  expect((await run('rotate')).json.error).toContain('--shared-file');
  const { keys } = (await run('rotate', '--shared-file', '--wait=0')).json;
  expect(keys.map(({ state, storedValues }) => [state, storedValues > 0])).toEqual([
    ['sealing', true],
    ['opening', false],
  ]);
});

test('a running server ignores a key file that does not fit its database', async () => {
  const right = readFileSync(keyFile());
  writeFileSync(keyFile(), 'w'.repeat(32));
  await eventually(() => logged('Keeping the encryption keys'), 'the warning');
  writeFileSync(keyFile(), right);
  expect(postern.server.running).toBe(true);
});

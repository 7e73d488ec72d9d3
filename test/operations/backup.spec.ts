import { createReadStream, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { writeArchive } from '../../src/operations/archive/archive-file.js';
import { type Entry, pack, unpack } from '../../src/operations/archive/archive.js';
import { callerOf, download, png, upload } from '../kit/files.js';
import { succeeded } from '../kit/http.js';
import { Postern, usePostern } from '../kit/postern.js';
import { scratch } from '../kit/processes.js';
import { useBucket } from './bucket.js';
import { inOldEnvelope } from './old-envelope.js';
import { withPassphrase } from './passphrase.js';

const PASSPHRASE = { input: 'a long passphrase\n' };
const ODD_TEXT = 'tab\t line\n \\N \\. "ü" 🙂';

const bucket = useBucket();
const postern = usePostern(() => bucket.settings());
const folder = scratch();
const file = join(folder, 'plain.tgz');
const restored = new Postern();

let app, tokens, photo, other, taken;

const target = (settings = {}) =>
  new Postern().prepare({ POSTERN_ISSUER: postern.issuer, ...settings });
const tablesOf = (server) => server.sql(`SELECT FROM pg_tables WHERE schemaname = 'public'`);

async function newPhoto(width) {
  const call = callerOf(postern, postern.owner);
  const { uuid, url } = await upload(call, await png(width));
  succeeded(await call('/api/user/photo', { method: 'PATCH', json: { uuid } }));
  return { uuid, url, bytes: bucket.objects.get(`uploads/${uuid}`) };
}

/** A sound archive, whose manifest has been edited. */
async function edited(edit) {
  const entries: Entry[] = [];
  for await (const entry of unpack(createReadStream(file))) entries.push(entry);
  const manifest = JSON.parse(entries.at(-1)!.bytes.toString());
  edit(manifest);
  entries.at(-1)!.bytes = Buffer.from(JSON.stringify(manifest));
  const path = join(scratch(), 'edited.tgz');
  writeFileSync(path, await buffer(pack(entries)));
  return path;
}

beforeAll(async () => {
  app = await postern.addApp({ grantTypes: ['authorization_code', 'refresh_token'] });
  tokens = await app.tokens(postern.owner);
  other = await upload(callerOf(postern, postern.owner));
  photo = await newPhoto(30);
  await postern.sql(
    `INSERT INTO audit_events (action, actor_type, target_id, details)
     SELECT 'key.created', 'operator', $1 || n, jsonb_build_object('pad', repeat('x', 3000))
       FROM generate_series(1, 2000) n`,
    [ODD_TEXT],
  );
  await postern.sql(`
    CREATE TABLE later (id serial, note text);
    INSERT INTO later (note) VALUES ('kept');
    INSERT INTO pgboss.job (name, data, start_after)
    VALUES ('postern', '{"kind": "mail"}', now() + interval '1 day')`);

  // The photo is replaced just as it is read: before the snapshot, and again within one.
  let replacements = 0;
  bucket.beforeGet = async (key) => {
    if (key.endsWith(photo.uuid) && replacements < 2) photo = await newPhoto(31 + replacements++);
  };
  taken = await postern.cli(['backup', file, '--json']);
});

afterAll(() => restored.stop());

test('a backup is one private file, with every table that the catalog lists', async () => {
  expect(taken).toMatchObject({
    status: 0,
    json: { uploads: 2, jobs: 1, problems: [], tables: (await tablesOf(postern)).length - 1 },
    stderr: expect.stringContaining('Copying tables'),
  });
  expect(readdirSync(folder)).toEqual(['plain.tgz']);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  await expect(writeArchive(file, unpack(createReadStream(file)), {})).rejects.toThrow('exists');
});

test('sessions, tokens, files, jobs and sequences survive a move to embedded and back', async () => {
  const embedded = await target({ DATABASE_URL: '' });
  expect((await embedded.cli(['restore', file, '--json'])).json.problems).toEqual([
    expect.stringContaining('table later'),
  ]);
  const locked = join(scratch(), 'locked');
  await withPassphrase(embedded, ['backup', locked], PASSPHRASE.input);

  await restored.prepare({ POSTERN_ISSUER: postern.issuer });
  const restore = ({ input }) => withPassphrase(restored, ['restore', locked], input);
  expect(await restore({ input: 'not the passphrase' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('passphrase is wrong'),
  });
  expect(await tablesOf(restored)).toEqual([]);
  expect(await restore(PASSPHRASE)).toMatchObject({ status: 0 });

  for (const table of ['audit_events', 'users', 'sessions', 'signing_keys', 'uploads', 'scopes']) {
    const digest = `SELECT md5(string_agg(t::text, '' ORDER BY t::text)) FROM ${table} t`;
    expect(await restored.sql(digest)).toEqual(await postern.sql(digest));
  }
  const jobs = 'SELECT id, data, state, retry_limit FROM pgboss.job';
  expect(await restored.sql(jobs)).toEqual(await postern.sql(jobs));
  expect(readdirSync(join(restored.directory, 'data/uploads')).toSorted()).toEqual(
    [photo.uuid, other.uuid].toSorted((a, b) => (a < b ? -1 : 1)),
  );

  await restored.start([]);
  app.postern = restored;
  restored.owner = Object.assign(restored.browser(), postern.owner, { postern: restored });
  expect((await restored.userinfo(tokens.access_token)).status).toBe(200);
  expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  expect(await download(restored, photo.url)).toEqual(photo.bytes);
  // By the old session, and with a new audit event, whose id comes from a sequence.
  await restored.addUser();
});

test('an archive that release 0.1 encrypted is restored', async () => {
  const old = join(scratch(), 'old.enc');
  writeFileSync(old, inOldEnvelope(readFileSync(file), PASSPHRASE.input.trim()));
  const empty = await target();
  expect(await empty.cli(['restore', old, '--passphrase-stdin'], PASSPHRASE)).toMatchObject({
    status: 0,
  });
  expect(await empty.sql('SELECT id FROM users')).toEqual(
    await postern.sql('SELECT id FROM users'),
  );
});

test('a damaged or newer archive is refused before anything is made', async () => {
  const cut = join(scratch(), 'cut.tgz');
  writeFileSync(cut, readFileSync(file).subarray(0, -100));
  const newer = await edited(({ migrations }) => migrations.push('Future1900000000000'));
  const empty = await target({ DATABASE_URL: '' });
  for (const [path, words] of [
    [cut, 'is damaged'],
    [newer, 'is newer'],
  ]) {
    const result = await empty.cli(['restore', path]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
  }
  expect(readdirSync(empty.directory)).toEqual([]);
});

test('a database in use, and keys of another, are refused untouched', async () => {
  const used = await target({ DATABASE_URL: postern.env.DATABASE_URL });
  expect((await used.cli(['restore', file])).stderr).toContain('it has the table later');
  await postern.sql('DROP TABLE later');
  expect((await used.cli(['restore', file])).stderr).toContain('signing_keys has rows');
  const env = { POSTERN_ENCRYPTION_KEY: 'k'.repeat(32) };
  expect((await used.cli(['restore', file], { env })).stderr).toContain('lacks a key');
  expect(readdirSync(used.directory)).toEqual([]);
});

test('a restore that fails halfway leaves no table, file or key', async () => {
  const empty = await target(bucket.settings('second/'));
  bucket.putsLeft = 1;
  const result = await empty.cli(['restore', file]);
  bucket.putsLeft = Infinity;
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('AccessDenied') });
  expect([await tablesOf(empty), bucket.keys('second/'), readdirSync(empty.directory)]).toEqual([
    [],
    [],
    [],
  ]);
});

test('an older schema is brought up to date, in a migrated target; a lost file is named', async () => {
  await postern.stop();
  const { pending } = (await postern.cli(['migrate', 'down', '--json'])).json;
  expect(pending).toHaveLength(1);
  bucket.objects.delete(`uploads/${other.uuid}`);
  expect((await postern.cli(['backup', file, '--force', '--json'])).json.problems).toEqual([
    expect.stringContaining(`lost the upload ${other.uuid}`),
  ]);

  const migrated = await target(bucket.settings('third/'));
  await migrated.cli(['migrate', 'up']);
  expect(await migrated.cli(['restore', file])).toMatchObject({ status: 0 });
  expect(await migrated.sql('SELECT name FROM migrations')).toContainEqual({ name: pending[0] });
  expect(await migrated.sql('SELECT id FROM users')).toHaveLength(1);
  expect(bucket.keys('third/')).toEqual([`third/${photo.uuid}`]);
});

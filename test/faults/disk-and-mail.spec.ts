import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { callerOf, multipart, png, upload } from '../kit/files.js';
import { useMailbox } from '../kit/mailbox.js';
import { Postern } from '../kit/postern.js';
import { eventually, freePort } from '../kit/processes.js';
import { whileFull, withSmallDisk } from './small-disk.js';

const mailbox = useMailbox();
const postern = new Postern();
let disk: string;

beforeAll(async () => {
  await postern.prepare();
  await postern.start(['--migrate'], { launcher: withSmallDisk('data') });
  await postern.setUp();
  disk = `/proc/${postern.server.process.pid}/cwd/data`;
});

afterAll(() => postern.stop());

const logged = (pattern: RegExp) =>
  eventually(() => pattern.test(postern.server.stderr), `${pattern} in the log`);

async function askForReset(): Promise<string> {
  const { email } = await postern.addUser();
  const page = await (await postern.browser().open('/forgot-password')).submit({ email });
  expect(page.title).toBe('Check your mail');
  return email;
}

test('a full disk refuses an upload clearly, and keeps the files that it has', async () => {
  const call = callerOf(postern, postern.owner);
  const kept = await upload(call);
  const before = await call(kept.url);
  await whileFull(disk, async () => {
    const reply = await call('/api/uploads', multipart(await png(30, 30)));
    expect([reply.status, reply.headers.get('retry-after')]).toEqual([503, '30']);
    expect(reply.body.detail).toContain('file storage');
    await logged(/file storage: ENOSPC/);
    expect(await postern.sql('SELECT id FROM uploads')).toEqual([{ id: kept.uuid }]);
    expect(await call(kept.url)).toMatchObject({ status: 200, text: before.text });
  });
  await upload(call, await png(30, 30));
});

test('a mail waits for room in the outbox, and arrives whole', async () => {
  const outbox = join(disk, 'outbox');
  await whileFull(disk, async () => {
    await askForReset();
    await logged(/ENOSPC.*will be retried/);
    expect(readdirSync(outbox).filter((name) => name.endsWith('.eml'))).toEqual([]);
  });
  await logged(/went to the outbox/);
  const mails = readdirSync(outbox).map((name) => readFileSync(join(outbox, name), 'utf8'));
  expect(mails).toEqual([expect.stringContaining('/reset-password?token=')]);
});

test('a mail outlasts a dead mail server and a restart, and is sent once', async () => {
  await postern.restart({ POSTERN_SMTP_URL: `smtp://127.0.0.1:${await freePort()}` });
  const email = await askForReset();
  await logged(/ECONNREFUSED.*will be retried/);

  await postern.restart({ POSTERN_SMTP_URL: mailbox.url });
  const { link } = await mailbox.next(email);
  expect((await postern.browser().open(link)).title).toBe('Choose a new password');
  await eventually(async () => (await postern.sql('SELECT FROM pgboss.job')).length === 0);
  expect(mailbox.unread).toEqual([]);
});

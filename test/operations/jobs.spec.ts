import { expect, test } from '@jest/globals';
import { listen } from '../kit/http.js';
import { useMailbox } from '../kit/mailbox.js';
import { Postern, usePostern } from '../kit/postern.js';
import { eventually, scratch } from '../kit/processes.js';

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url }));

async function askForReset() {
  const user = await postern.addUser({ emailVerified: true });
  await (await postern.browser().open('/forgot-password')).submit({ email: user.email });
  return user;
}

/** A mail that waits for its retry until it is released. */
async function heldMail() {
  mailbox.refusals = Infinity;
  const user = await askForReset();
  const hold = `UPDATE pgboss.job SET start_after = now() + interval '1 hour'
                 WHERE name = 'mail' AND state = 'retry' RETURNING 1`;
  await eventually(async () => (await postern.sql(hold)).length, 'a mail to wait');
  mailbox.refusals = 0;
  return user;
}

test('a job in the one queue of release 0.1 still runs', async () => {
  const user = await heldMail();
  await postern.sql(`UPDATE pgboss.job SET name = 'postern', start_after = now()`);
  expect((await mailbox.next(user.email)).link).toContain('token=');
});

test('a job from a backup runs in a database that has never had its queue', async () => {
  const user = await heldMail();
  const file = `${scratch()}/backup.tgz`;
  expect((await postern.cli(['backup', file, '--json'])).json.jobs).toBe(1);
  const restored = await new Postern().prepare({ POSTERN_SMTP_URL: mailbox.url });
  await restored.cli(['restore', file]);
  await restored.sql('UPDATE pgboss.job SET start_after = now()');
  await restored.start([]);
  try {
    expect((await mailbox.next(user.email)).link).toContain('token=');
  } finally {
    await restored.stop();
  }
});

test('webhooks that hang delay no mail, and their backlog then drains', async () => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const receiver = await listen((_, response) => released.then(() => response.end()));
  await postern.admin('POST', '/webhooks', { url: receiver.url, events: ['role.created'] });
  for (let count = 0; count < 20; count++)
    await postern.admin('POST', '/roles', { name: `role${count}` });
  await eventually(() => receiver.requests.length === 4, 'the webhook to reach its cap');

  await mailbox.next((await askForReset()).email);
  expect(receiver.requests).toHaveLength(4);
  release();
  // At one job for each poll, this would take eight seconds.
  await eventually(() => receiver.requests.length === 20, 'the other deliveries', 5);
  await receiver.close();
});

test("a command's job is not lost when no server has made its queue", async () => {
  await postern.stop();
  expect(postern.log).not.toContain('Warning');
  await postern.sql(`DELETE FROM pgboss.job; SELECT pgboss.delete_queue('webhook-delivery')`);
  await postern.sql(`UPDATE webhooks SET events = '{user.created}'`);
  const args = ['users', 'add', '--username=late', '--password-stdin'];
  expect(await postern.cli(args, { input: 'a long enough passphrase' })).toMatchObject({
    status: 0,
  });
  expect(await postern.sql(`SELECT name, data ->> 'kind' AS kind FROM pgboss.job`)).toEqual([
    { name: 'postern', kind: 'webhook delivery' },
  ]);
});

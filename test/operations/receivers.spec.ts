import { afterEach, expect, test } from '@jest/globals';
import { listen } from '../kit/http.js';
import { useMailbox } from '../kit/mailbox.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const CAP = 4;

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url }));

let receivers = [];

/** It answers nothing until it is released. `most` is how many calls it has had open at once. */
async function hanging() {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const open = new Set();
  const receiver = await listen((_, response) => {
    open.add(response.on('close', () => open.delete(response)));
    receiver.most = Math.max(receiver.most ?? 0, open.size);
    return released.then(() => {
      open.delete(response);
      response.end();
    });
  });
  receivers.push(Object.assign(receiver, { release }));
  return receiver;
}

async function healthy() {
  const receiver = await hanging();
  receiver.release();
  return receiver;
}

const hookTo = ({ url }) => postern.admin('POST', '/webhooks', { url, events: ['region.created'] });
const called = (receiver, count) =>
  eventually(() => receiver.requests.length >= count, `${count} calls`);
const drained = () =>
  eventually(async () => (await postern.sql('SELECT FROM pgboss.job')).length === 0, 'the jobs');

async function causeEvents(count) {
  for (let made = 0; made < count; made++)
    await postern.admin('POST', '/regions', { name: uniqueName('region') });
}

afterEach(async () => {
  for (const receiver of receivers) receiver.release();
  await drained();
  await postern.sql('DELETE FROM webhooks');
  await Promise.all(receivers.map((receiver) => receiver.close()));
  receivers = [];
});

test('150 events for each of three webhooks that hang delay no mail and no other webhook', async () => {
  const stuck = [await hanging(), await hanging(), await hanging()];
  const other = await healthy();
  const [{ id }] = await Promise.all([...stuck, other].map(hookTo));
  await causeEvents(150);

  const { email } = await postern.addUser({ emailVerified: true });
  await (await postern.browser().open('/forgot-password')).submit({ email });
  await mailbox.next(email);
  await called(other, 150);
  expect(stuck.map(({ most }) => most)).toEqual([CAP, CAP, CAP]);

  // Those that wait have not been started, so they have all their retries.
  const untouched = await postern.sql(
    `SELECT FROM pgboss.job
     WHERE data ->> 'receiver' = $1 AND state = 'created' AND started_on IS NULL`,
    [id],
  );
  expect(untouched.length).toBeGreaterThan(100);

  for (const receiver of stuck) receiver.release();
  await drained();
  const { items } = await postern.admin('GET', `/webhooks/${id}/deliveries?limit=200`);
  expect(items.map(({ state }) => state)).toEqual(Array(150).fill('delivered'));
  expect(items.filter(({ attempts }) => attempts === 1).length).toBeGreaterThan(100);
}, 120_000);

test('apps that hang delay no other app’s logout notice', async () => {
  const stuck = [await hanging(), await hanging()];
  const other = await healthy();
  const apps = [];
  for (const { url } of [...stuck, other])
    apps.push(await postern.addApp({ backchannelLogoutUri: url, skipConsent: true }));
  const user = await postern.addUser();
  const browsers = [];
  for (let count = 0; count < 7; count++) {
    browsers.push(await postern.browser().signIn(user));
    for (const app of apps) await app.tokens(browsers.at(-1));
  }
  for (const browser of browsers) await browser.signOut();

  await called(other, 7);
  for (const receiver of stuck) await called(receiver, CAP);
  expect(stuck.map(({ requests }) => requests.length)).toEqual([CAP, CAP]);
  for (const receiver of stuck) receiver.release();
  await drained();
  expect(stuck.map(({ requests }) => requests.length)).toEqual([7, 7]);
});

test('each replica keeps to the cap, and no delivery is made twice', async () => {
  const replica = await postern.replica();
  const [stuck, other] = [await hanging(), await healthy()];
  try {
    await Promise.all([stuck, other].map(hookTo));
    await causeEvents(30);
    await called(other, 30);
    await called(stuck, 2 * CAP);
    expect(stuck.most).toBe(2 * CAP);
    stuck.release();
    await drained();
    expect(other.requests).toHaveLength(30);
  } finally {
    stuck.release();
    await replica.stop();
  }
});

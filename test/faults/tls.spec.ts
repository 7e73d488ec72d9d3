import { useMailbox } from '../kit/mailbox.js';
import { Postern, usePostern } from '../kit/postern.js';
import { privateCa } from '../kit/private-ca.js';
import { eventually } from '../kit/processes.js';
import { Cluster } from './cluster.js';

const { ca, ...certificate } = privateCa();

describe('PostgreSQL behind a private CA', () => {
  const cluster = new Cluster();
  const postern = new Postern();
  const urlWith = (query, host = 'localhost') =>
    `${cluster.url.replace('127.0.0.1', host)}?${query}`;
  const migrate = (...url) =>
    postern.cli(['migrate', 'up'], { env: { DATABASE_URL: urlWith(...url) } });
  let withoutTls;

  beforeAll(async () => {
    await cluster.create();
    await postern.prepare({
      POSTERN_SIGN_UP: 'invite',
      DATABASE_URL: urlWith(`sslmode=verify-full&sslrootcert=${ca}`),
    });
    withoutTls = await migrate('sslmode=require');
    await cluster.requireTls(certificate);
  });
  afterAll(() => postern.stop().finally(() => cluster.remove()));

  test('serves sign-ins, jobs and backups', async () => {
    await (await postern.start()).setUp();
    expect(await (await postern.addApp()).tokens(postern.owner)).toHaveProperty('id_token');
    await postern.admin('POST', '/invitations', { email: 'new@example.test' });
    await eventually(() => postern.server.stderr.includes('went to the outbox'), 'the mail job');
    const backup = await postern.cli(['backup', 'all.backup']);
    expect(backup).toMatchObject({ status: 0 });
  });

  test('says what to set, and each advice works', async () => {
    expect(withoutTls.stderr).toContain('sslmode=disable');
    for (const [url, advice] of [
      [[''], 'add ?sslmode=verify-full'],
      [['sslmode=require'], 'sslrootcert=/path/ca.pem'],
      [[`sslmode=verify-full&sslrootcert=${ca}`, '127.0.0.1'], 'sslmode=verify-ca'],
      [['sslmode=verify-full&sslrootcert=/none.pem'], '/none.pem'],
    ])
      expect(await migrate(...url)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(advice),
      });
    for (const query of [
      'sslmode=no-verify',
      `uselibpqcompat=true&sslmode=verify-ca&sslrootcert=${ca}`,
    ])
      expect(await migrate(query, '127.0.0.1')).toMatchObject({ status: 0 });
  });
});

describe.each([
  ['STARTTLS', 'smtp', { disabledCommands: [], allowInsecureAuth: false }],
  ['TLS', 'smtps', { secure: true }],
])('a mail server with %s and a private CA', (_, scheme, options) => {
  const mailbox = useMailbox({ ...certificate, ...options });
  const postern = usePostern(() => ({
    POSTERN_SIGN_UP: 'invite',
    POSTERN_SMTP_URL: mailbox.url.replace('smtp', scheme).replace('127.0.0.1', 'localhost'),
    NODE_EXTRA_CA_CERTS: ca,
  }));

  test('gets mail encrypted', async () => {
    await postern.admin('POST', '/invitations', { email: 'new@example.test' });
    expect((await mailbox.next('new@example.test')).secure).toBe(true);
  });

  test('is not trusted without the CA, and doctor says what to set', async () => {
    const { status, stdout } = await postern.cli(['doctor'], {
      env: { NODE_EXTRA_CA_CERTS: undefined },
    });
    expect([status, stdout]).toEqual([1, expect.stringContaining('Set NODE_EXTRA_CA_CERTS')]);
  });
});

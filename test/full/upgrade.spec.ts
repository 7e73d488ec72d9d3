import { join } from 'node:path';
import { run } from '../install/installing.js';
import { Postern } from '../kit/postern.js';
import { ROOT, scratch } from '../kit/processes.js';

/** The commit of each released format version. */
const RELEASES = { 1: 'a45b5a9' };

function built(commit) {
  const directory = scratch();
  run(ROOT, 'sh', '-c', `git archive ${commit} | tar -x -C "${directory}"`);
  run(directory, 'node', 'scripts/ensure-built.js');
  return join(directory, 'dist/src/main.js');
}

describe.each(Object.entries(RELEASES))('what version %s stored', (_, commit) => {
  const postern = new Postern();
  const restored = new Postern();
  const PASSPHRASE = { POSTERN_BACKUP_PASSPHRASE: 'a long enough passphrase' };
  const held = {};

  beforeAll(async () => {
    const main = built(commit);
    await postern.prepare(PASSPHRASE);
    await (await postern.start(['--migrate'], { main })).setUp();
    await postern.admin('POST', '/roles', { name: 'deploy', permissions: ['ship'] });
    for (const name of ['Acme', 'Acme:dev']) await postern.admin('POST', '/groups', { name });
    await postern.admin('PUT', '/groups/Acme/roles', { roles: ['deploy'] });
    Object.assign(held, await postern.signedIn({ email: 'ida@xn--bcher-kva.example' }));
    await postern.admin('PUT', `/groups/Acme:dev/members/${held.user.id}`);
    held.twins = [
      await postern.addUser({ email: 'twin@xn--bcher-kva.example' }),
      await postern.addUser({ email: 'twin@bücher.example' }),
    ];
    const scopes = ['openid', 'profile', 'email', 'groups', 'roles'];
    held.app = await postern.addApp({ subjectType: 'pairwise', scopes, requiredGroups: ['Acme'] });
    held.tokens = await held.app.tokens(held.browser, { scope: scopes.join(' ') });
    held.claims = (await postern.userinfo(held.tokens.access_token)).body;
    held.key = (
      await postern.owner.api('POST', '/api/user/access-keys', {
        name: 'Script',
        scopes: ['write:admin'],
      })
    ).body.key;
    expect(await postern.cli(['backup', 'old.backup'], { main })).toMatchObject({ status: 0 });
    await postern.stop();
    await postern.start();
  });
  afterAll(() => Promise.all([postern.stop(), restored.stop()]));

  test('keeps its tokens, their claims and its admin keys', async () => {
    expect((await postern.userinfo(held.tokens.access_token)).body).toEqual(held.claims);
    expect((await held.app.refresh(held.tokens.refresh_token)).status).toBe(200);
    const json = { username: 'heir', roles: ['admin'] };
    expect((await postern.request('/api/admin/users', { bearer: held.key, json })).status).toBe(
      201,
    );
  });

  test('signs in by either spelling of a domain, and keeps apart two accounts that differ only so', async () => {
    await postern.browser().signIn({ ...held.user, username: 'ida@bücher.example' });
    for (const twin of held.twins) {
      await postern.admin('PATCH', `/users/${twin.id}`, { name: 'Twin' });
      const browser = await postern.browser().signIn({ ...twin, username: twin.email });
      expect((await browser.api('GET', '/api/user')).body.id).toBe(twin.id);
    }
  });

  test('keeps its sessions, which an earlier hint ends', async () => {
    expect((await held.browser.open('/account')).isSignIn).toBe(false);
    await postern.request(`/oauth/logout?id_token_hint=${held.tokens.id_token}`);
    expect((await held.browser.open('/account')).isSignIn).toBe(true);
  });

  test('is restored from its backup', async () => {
    await restored.prepare({ ...PASSPHRASE, POSTERN_ISSUER: postern.issuer });
    expect(await restored.cli(['restore', join(postern.directory, 'old.backup')])).toMatchObject({
      status: 0,
    });
    await restored.start();
    expect((await restored.userinfo(held.tokens.access_token)).body).toEqual(held.claims);
  });
});

import { expect, test } from '@jest/globals';
import { ProxiedSite } from './proxied-site.js';

export function handOverCases(postern) {
  const addSite = (rules = {}) => ProxiedSite.add(postern, rules);
  const failureOf = ({ host }) => postern.url(`/login/host/${host.id}/failed`);

  test('signs a stranger in, and leads back to the address that they asked for', async () => {
    const site = await addSite({ name: 'Team wiki' });
    const form = await site.setOut(postern.browser(), '/a%20b?c=d&e=%2F');
    expect([form.isSignIn, form.text]).toEqual([true, expect.stringContaining('Team wiki')]);
    const user = await postern.addUser();
    const { location, headers } = await site.navigate((await form.signIn(user)).location);
    expect(location).toBe(`${site.host.origin}/a%20b?c=d&e=%2F`);
    expect(headers['set-cookie']).toEqual([
      expect.stringMatching(/^__Host-[^;]+; Max-Age=\d+; Path=\/; HttpOnly; Secure; SameSite=Lax$/),
    ]);
    expect(headers['strict-transport-security']).toBeUndefined();
    expect((await postern.admin('GET', '/audit?action=host.entered')).items[0]).toMatchObject({
      actorId: user.id,
      targetId: site.host.id,
    });
  });

  test('never leads off the host', async () => {
    const { host } = await addSite();
    for (const target of [
      '//evil.test',
      '/\\evil.test',
      '@evil.test',
      '.evil.test',
      'https://evil.test/',
      `/${'x'.repeat(4000)}`,
    ]) {
      const { location } = await new ProxiedSite(postern, host).enter(postern.owner, target);
      expect(location).toBe(`${host.origin}/`);
    }
  });

  test('takes a code once, even when requests race', async () => {
    const site = await addSite();
    const { location } = await site.setOut(postern.owner);
    const replies = await Promise.all([1, 2, 3, 4].map(() => site.navigate(location)));
    expect(replies.filter((reply) => reply.location === failureOf(site))).toHaveLength(3);
  });

  test('is refused in another browser, and spent by the attempt', async () => {
    const site = await addSite();
    const other = new ProxiedSite(postern, site.host);
    await other.navigate();
    const { location } = await site.setOut(postern.owner);
    for (const visitor of [other, site]) {
      expect((await visitor.navigate(location)).location).toBe(failureOf(site));
      expect(await visitor.statuses()).toEqual([401, 401]);
    }
    expect(await postern.browser({ 'accept-language': 'de' }).open(failureOf(site))).toMatchObject({
      status: 400,
      title: `Sie sind nicht bei ${site.host.name} angemeldet`,
    });
  });

  test('refuses a code that is old, or whose session has ended', async () => {
    const site = await addSite();
    const { browser } = await postern.signedIn();
    for (const spoil of [
      () => postern.sql('UPDATE hand_overs SET expires_at = now()'),
      () => browser.signOut(),
    ]) {
      const { location } = await site.setOut(browser);
      await spoil();
      expect((await site.navigate(location)).location).toBe(failureOf(site));
    }
  });

  test('refuses the ticket and the code of another host', async () => {
    const [site, other] = [await addSite(), await addSite()];
    const { location: entry } = await site.navigate();
    expect((await postern.owner.open(entry.replace(site.host.id, other.host.id))).status).toBe(400);
    for (const [name, key] of site.cookies)
      other.cookies.set(name.replace(site.host.id, other.host.id), key);
    const { location } = await postern.owner.open(entry);
    expect((await other.navigate(location.replace(site.host.origin, ''))).location).toBe(
      failureOf(other),
    );
  });

  test('lets tabs that open at the same moment each finish', async () => {
    const site = await addSite();
    const tabs = await Promise.all(['/1', '/2'].map((path) => site.setOut(postern.owner, path)));
    for (const [index, { location }] of tabs.entries())
      expect((await site.navigate(location)).location).toBe(`${site.host.origin}/${index + 1}`);
  });
}

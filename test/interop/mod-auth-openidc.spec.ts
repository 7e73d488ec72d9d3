import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeInChromium, signInAt } from '../kit/chromium.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { Apache } from './apache.js';
import { requireChromium } from './installed.js';

requireChromium();

describeInChromium('mod_auth_openidc', (newPage) => {
  const postern = usePostern();
  const apache = new Apache();
  const formPost = new Apache();

  beforeAll(async () => {
    await apache.start(postern);
    await formPost.start(postern, 'OIDCResponseMode form_post');
  });

  afterAll(() => Promise.all([apache.stop(), formPost.stop()]));

  async function signIn(site, user, page) {
    await page.goto(`${site.url}/private/report?year=2`);
    await signInAt(page, user);
    // Not remembered, so that a user's second browser is asked as the first was.
    await page.locator('[name=remember]').uncheck();
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.waitForURL(`${site.url}/private/report?year=2`);
    return page;
  }

  async function headersAtBackend(page) {
    return JSON.parse(await page.locator('pre').textContent());
  }

  async function statusOf(page, path) {
    const headers = { accept: 'text/html' };
    return (await page.request.get(apache.url + path, { headers, maxRedirects: 0 })).status();
  }

  test('the claims of a user who signs in reach the protected resource', async () => {
    const user = await postern.addUser({ name: 'Test User' });
    const page = await signIn(apache, user, await newPage());
    expect(await headersAtBackend(page)).toMatchObject({
      oidc_claim_iss: postern.issuer,
      oidc_claim_sub: user.id,
      oidc_claim_name: 'Test User',
      oidc_claim_email: user.email,
      oidc_claim_preferred_username: user.username,
    });
    expect(apache.log).not.toMatch(/auth_openidc:error/);
  });

  test('a rule on the groups claim admits members and nobody else', async () => {
    const [member, outsider] = [await postern.addUser(), await postern.addUser()];
    await postern.admin('POST', '/groups', { name: 'staff' });
    await postern.admin('PUT', `/groups/staff/members/${member.id}`);
    const inside = await signIn(apache, member, await newPage());
    const outside = await signIn(apache, outsider, await newPage());
    expect(await statusOf(inside, '/private/staff')).toBe(200);
    expect(await statusOf(outside, '/private/staff')).toBe(401);
  });

  test('signing out at Apache ends the session at Postern, and returns to the site', async () => {
    const page = await signIn(apache, await postern.addUser(), await newPage());
    await page.goto(`${apache.redirectUri}?logout=${encodeURIComponent(`${apache.url}/goodbye`)}`);
    expect(page.url()).toBe(`${apache.url}/goodbye`);
    await page.goto(`${apache.url}/private/report`);
    expect(await page.getByLabel('Password').isVisible()).toBe(true);
  });

  test("signing out at Postern ends that browser's session at Apache, and no other", async () => {
    const user = await postern.addUser();
    const page = await signIn(apache, user, await newPage());
    const other = await signIn(apache, user, await newPage());
    expect(await statusOf(page, '/private/report')).toBe(200);

    await page.goto(postern.url('/logout'));
    await page.getByRole('button', { name: 'Sign out' }).click();
    await eventually(
      async () => (await statusOf(page, '/private/report')) === 302,
      'the back-channel logout',
    );
    expect(await statusOf(other, '/private/report')).toBe(200);
  });

  test('with form_post the code arrives in a POST from another site', async () => {
    const user = await postern.addUser();
    const page = await newPage();
    const callbacks = [];
    page.on('request', (request) => {
      if (request.url().startsWith(formPost.redirectUri)) callbacks.push(request.method());
    });
    await signIn(formPost, user, page);
    expect(callbacks).toEqual(['POST']);
    expect((await headersAtBackend(page)).oidc_claim_sub).toBe(user.id);
  });
});

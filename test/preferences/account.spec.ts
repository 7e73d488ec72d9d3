import { describe, expect, test } from '@jest/globals';
import { problemAt } from '../console/forms.js';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { usePostern } from '../kit/postern.js';
import { connected, MUSIC, nested, READ, time } from './calls.js';

const postern = usePostern({ POSTERN_RATE_LIMITS: 'off' });
const PAGE = '/account/preferences';

describe('the account', () => {
  test('names the writer, outlives the app, and is in the download with what is suppressed', async () => {
    const { app, browser, get, write, suppress } = await connected(postern, undefined, {
      name: 'Tuner',
    });
    await write(MUSIC, { genre: '<b>polka</b>' }, { source: 'user' });
    await suppress((await get('/preferences/atoms')).atoms[0].atom_id, 'A gift');
    expect((await browser.open(PAGE)).text).toMatch(
      /<b>polka<\/b>[^]*by the app Tuner[^]*Hidden from apps \(A gift\)/,
    );
    expect((await browser.request('/account/export')).body.preferences).toMatchObject([
      { key: 'genre', clientName: 'Tuner', suppressedAt: time },
    ]);
    await postern.admin('DELETE', `/clients/${app.id}`);
    expect((await browser.open(PAGE)).text).toContain('an app that has been deleted');
  });

  test("nobody sees, edits or erases another user's atom", async () => {
    const { get, write } = await connected(postern);
    await write(MUSIC, { genre: 'jazz' });
    const [{ atom_id }] = (await get('/preferences/atoms')).atoms;
    const { browser } = await postern.signedIn();
    const page = await browser.open(PAGE);
    const form = { ...page.fields, value: 'x' };
    for (const options of [{}, { form, headers: { origin: postern.origin } }])
      expect((await browser.open(`${PAGE}/${atom_id}`, options)).status).toBe(404);
    await page.submit({ end: atom_id });
    await (await browser.open(`${PAGE}/erase`)).submit();
    expect((await get(`/preferences/${MUSIC}`)).preferences).toEqual({ genre: 'jazz' });
  });

  test('a refused value is explained beside its field, in the language of the page', async () => {
    const { browser } = await postern.signedIn({ locale: 'de' });
    const page = await (
      await browser.open(PAGE)
    ).submit({ domain: MUSIC, key: 'a', value: JSON.stringify(nested(9)) });
    expect(problemAt(page, 'value')).toContain('höchstens 8 Ebenen');
  });

  test('deleting it leaves no preference', async () => {
    const { user, browser, write } = await connected(postern);
    await write(MUSIC, { genre: 'jazz' });
    const left = () =>
      postern.sql('SELECT key FROM preference_atoms WHERE user_id = $1', [user.id]);
    expect(await left()).toHaveLength(1);
    const page = await browser.open('/account/delete');
    await page.submit({
      [page.document.querySelector('.field input').getAttribute('name')]: user.username,
    });
    expect(await left()).toEqual([]);
  });
});

describeInChromium('someone on a phone', (newPage) => {
  test('sees, hides, edits, adds and erases preferences on accessible pages', async () => {
    const { user, app, get, write } = await connected(postern);
    await write(MUSIC, { eq: { bass: 2, mid: 1 } }, { confidence: 0.8 });
    const music = async () => (await get(`/preferences/${MUSIC}`)).preferences;
    const page = await newPage({ viewport: { width: 360, height: 740 } });
    const press = async (role, name, heading) => {
      await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).click()]);
      expect([await page.locator('h1').textContent(), await problemsOf(page)]).toEqual([
        heading,
        [],
      ]);
    };
    await page.goto(app.url({ scope: `${READ} ${MUSIC}` }));
    await signInAt(page, user);
    await page.getByText('It can read only these preferences: Music.').waitFor();
    expect(await problemsOf(page)).toEqual([]);

    await page.goto(postern.url('/account'));
    await press('link', 'Preferences', 'Preferences');
    await press('link', 'Edit: eq', 'Edit a preference');
    await press('button', 'Hide from apps', 'Preferences');
    expect(await music()).toEqual({});
    await press('link', 'Edit: eq', 'Edit a preference');
    await page.getByLabel('Value').fill('{"bass": 3}');
    await press('button', 'Save', 'Preferences');
    await page.getByText('Written by you').waitFor();

    await page.getByLabel('Subject').selectOption('Music');
    await page.getByLabel('Name').fill('artist');
    await page.getByLabel('Value').fill('Nina Simone');
    await press('button', 'Save', 'Preferences');
    expect(await music()).toEqual({ eq: { bass: 3 }, artist: 'Nina Simone' });
    await press('button', 'Erase: eq', 'Preferences');
    expect(await music()).toEqual({ artist: 'Nina Simone' });
    await press('link', 'Erase all preferences', 'Erase all preferences');
    await press('button', 'Erase', 'Preferences');
    expect(await music()).toEqual({});
  }, 120_000);
});

test('a preference is saved as it was typed, or as its domain wants it', async () => {
  const schema = { properties: { price: { type: 'number' }, floor: { type: 'string' } } };
  await postern.admin('POST', '/preference-domains', { id: 'typed', name: 'Typed', schema });
  const { user, browser } = await postern.signedIn();
  const route = '/account/preferences';
  const typed = {
    version: '3.10',
    code: '12E4',
    list: '[3.10, 2]',
    count: '42',
    price: '3.10',
    floor: '42',
  };
  for (const [key, value] of Object.entries(typed))
    await (await browser.open(route)).submit({ domain: 'typed', key, value, end: undefined });
  const rows = await postern.sql('SELECT key, value FROM preference_atoms WHERE user_id = $1', [
    user.id,
  ]);
  expect(Object.fromEntries(rows.map(({ key, value }) => [key, value]))).toEqual({
    version: '3.10',
    code: '12E4',
    list: ['3.10', 2],
    count: 42,
    price: 3.1,
    floor: '42',
  });
});

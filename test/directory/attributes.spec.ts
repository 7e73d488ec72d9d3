import { afterEach, describe, expect, test } from '@jest/globals';
import { send } from '../console/forms.js';
import { somebody, useStandIns } from '../federation/stand-ins.js';
import { useMailbox } from '../kit/mailbox.js';
import { PASSWORD, usePostern } from '../kit/postern.js';
import { directoryOf, said } from './helpers.js';

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url, POSTERN_SIGN_UP: 'open' }));
const { addProvider, through } = useStandIns(postern);
const { call, addAttribute, setValues, adminWith } = directoryOf(postern);

const valuesOf = async ({ id }) => (await postern.admin('GET', `/users/${id}`)).attributes;

afterEach(() => postern.sql('UPDATE attributes SET required = false'));

test.each([
  [{ type: 'string' }, ' Sales ', 'Sales', [1, 'a\nb', 'x'.repeat(501), 'a\0']],
  [{ type: 'number' }, 2.5, 2.5, ['2', true]],
  [{ type: 'boolean' }, false, false, ['yes', 0]],
  [{ type: 'date' }, '2030-12-31', '2030-12-31', ['2030-02-30', '31.12.2030']],
  [{ type: 'list' }, ['a', ' a', 'b'], ['a', 'b'], ['a', [1], [['a']]]],
  [{ allowedValues: ['Sales', 'Legal'] }, 'sALES', 'Sales', ['Other']],
])('%j takes %j, and refuses what does not fit', async (declared, given, stored, misfits) => {
  const name = await addAttribute(declared);
  const user = await postern.addUser({ attributes: { [name]: given }, password: undefined });
  for (const misfit of misfits)
    expect((await setValues(user, { [name]: misfit })).status).toBe(400);
  expect(await valuesOf(user)).toEqual({ [name]: stored });
});

test('one that is not declared is refused, and one that is deleted leaves no value', async () => {
  const name = await addAttribute();
  const user = await postern.addUser({ attributes: { [name]: 'a' } });
  await postern.admin('DELETE', `/attributes/${name}`);
  expect(await valuesOf(user)).toEqual({});
  expect((await setValues(user, { [name]: 'a' })).body.errors[0].field).toBe(`attributes.${name}`);
});

test('a unique value has one holder, in any letter case and at the same moment', async () => {
  const name = await addAttribute({ unique: true });
  const users = [await postern.addUser(), await postern.addUser()];
  const replies = await Promise.all([
    setValues(users[0], { [name]: 'e-1' }),
    setValues(users[1], { [name]: 'E-1' }),
  ]);
  expect(replies.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([200, 409]);

  await postern.admin('PATCH', `/attributes/${name}`, { unique: false });
  for (const user of users) expect((await setValues(user, { [name]: 'e-1' })).status).toBe(200);
  expect(said(await call('PATCH', `/attributes/${name}`, { unique: true }))).toMatch(
    /^409 Two users/,
  );
});

test('users are found by a value, whole or in part', async () => {
  const [name, list] = [await addAttribute(), await addAttribute({ type: 'list' })];
  const { id } = await postern.addUser({
    attributes: { [name]: 'Procurement', [list]: ['x', 'y'] },
  });
  await postern.addUser({ attributes: { [name]: 'Other', [list]: ['x'] } });
  for (const query of ['search=OCUREM', `attribute=${name}=Procurement`, `attribute=${list}=y`])
    expect((await postern.admin('GET', `/users?${query}`)).items).toMatchObject([{ id }]);
});

test('a filter with a line separator finds nobody', async () => {
  const filter = encodeURIComponent(`${await addAttribute()}=a\u2028b`);
  expect((await postern.admin('GET', `/users?attribute=${filter}`)).items).toEqual([]);
});

test('the reply to a change has them only for those who may read users', async () => {
  const { id } = await postern.addUser({ attributes: { [await addAttribute()]: 'Grade-7' } });
  const admin = await adminWith('kyc:write');
  const { status, text } = await admin.call('DELETE', `/users/${id}/verifications/phone`);
  expect([status, text.includes('Grade-7')]).toEqual([200, false]);
});

test('a user sees and changes their own as its access says, everywhere', async () => {
  const [hidden, shown, own] = [
    await addAttribute(),
    await addAttribute({ userAccess: 'read' }),
    await addAttribute({ userAccess: 'write' }),
  ];
  const { user, browser } = await postern.signedIn({
    attributes: { [hidden]: 'Grade-7', [shown]: 'Room-12' },
  });
  const patch = (attributes) => browser.api('PATCH', '/api/user', { attributes });
  expect([(await patch({ [hidden]: 'a' })).status, (await patch({ [shown]: 'a' })).status]).toEqual(
    [400, 403],
  );
  const saved = await patch({ [own]: 'Tea' });
  expect(saved.body.attributes).toEqual({ [shown]: 'Room-12', [own]: 'Tea' });

  const page = await browser.open('/account/profile');
  for (const text of [
    page.html,
    saved.text,
    (await browser.api('GET', '/api/user')).text,
    (await browser.request('/account/export')).text,
  ])
    expect([text.includes('Room-12'), text.includes('Grade-7')]).toEqual([true, false]);
  await send(page, '/account/profile', {
    [`attributes.${own}`]: '<b>Coffee</b>',
    [`attributes.${shown}`]: 'Room-1',
  });
  expect(await valuesOf(user)).toEqual({
    [hidden]: 'Grade-7',
    [shown]: 'Room-12',
    [own]: '<b>Coffee</b>',
  });
});

test('the console declares one, and edits a value of each type', async () => {
  const added = await send(await postern.owner.open('/admin/attributes'), '/admin/attributes', {
    name: 'level',
    type: 'number',
  });
  expect(added.title).toContain('level');
  const [flag, list, user] = [
    await addAttribute({ type: 'boolean' }),
    await addAttribute({ type: 'list' }),
    await postern.addUser(),
  ];
  const route = `/admin/users/${user.id}`;
  await send(await postern.owner.open(route), `${route}/attributes`, {
    'attributes.level': ' 3 ',
    [`attributes.${flag}`]: 'on',
    [`attributes.${list}`]: 'a\r\nb',
  });
  expect(await valuesOf(user)).toMatchObject({ level: 3, [flag]: true, [list]: ['a', 'b'] });
});

describe('a required one', () => {
  const TITLE = 'Complete your profile';

  async function requireOwn() {
    const name = await addAttribute({ userAccess: 'write' });
    await postern.owner.api('PATCH', '/api/user', { attributes: { [name]: 'Board' } });
    return {
      name,
      field: `attributes.${name}`,
      begin: () => postern.admin('PATCH', `/attributes/${name}`, { required: true }),
    };
  }

  test('must come from the admin if users cannot write it, and cannot be cleared', async () => {
    const name = await addAttribute({ required: true });
    expect((await call('POST', '/users', { username: 'bare' })).body.errors).toMatchObject([
      { field: `attributes.${name}` },
    ]);
    const user = await postern.addUser({ attributes: { [name]: 'a' } });
    expect((await setValues(user, { [name]: ' ' })).status).toBe(400);
  });

  test('is asked for at sign-up, where no other can be sent along', async () => {
    const [{ name, field, begin }, hidden] = [await requireOwn(), await addAttribute()];
    await begin();
    const [browser, email] = [postern.browser(), 'new@example.test'];
    await (await browser.open('/register')).submit({ email });
    const page = await browser.open((await mailbox.next(email)).link);
    expect(page.html).not.toContain(`attributes.${hidden}"`);
    const fields = { username: 'new', password: PASSWORD, [`attributes.${hidden}`]: 'Board' };
    expect((await page.submit(fields)).status).toBe(400);
    await page.submit({ ...fields, [field]: 'Sales' });
    expect(await valuesOf((await browser.api('GET', '/api/user')).body)).toEqual({
      [name]: 'Sales',
    });
  });

  test('stands between a password, a provider or an older session and the app', async () => {
    const [{ name, field, begin }, app] = [await requireOwn(), await postern.addApp()];
    const [old, user] = [await postern.signedIn(), await postern.addUser()];
    await begin();
    expect((await through(await addProvider('oidc'), somebody())).title).toBe(TITLE);
    expect((await old.browser.open(app.url({ prompt: 'none' }))).callback.code).toBeUndefined();

    for (const page of [
      await old.browser.open(app.url()),
      await (await postern.browser().open(app.url())).signIn(user),
    ]) {
      const empty = await page.submit({ [field]: ' ' });
      expect([page.title, empty.title, empty.status]).toEqual([TITLE, TITLE, 400]);
      expect((await empty.submit({ [field]: 'Sales' })).isConsent).toBe(true);
    }
    expect(await valuesOf(user)).toEqual({ [name]: 'Sales' });
  });
});

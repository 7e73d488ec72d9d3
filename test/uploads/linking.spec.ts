import { randomUUID } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { App } from '../kit/app.js';
import { callerOf, fileApp, upload, uploader } from '../kit/files.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({ POSTERN_UPLOAD_QUOTA: '12' });
const setPhoto = (call, { uuid }) => call('/api/user/photo', { method: 'PATCH', json: { uuid } });

describe('step two', () => {
  test('sets the picture claim, for the uploader alone; until then the file is private', async () => {
    const [mine, theirs] = [await uploader(postern), await uploader(postern)];
    const file = await upload(mine.call);
    const replies = [
      await postern.request(file.url),
      await theirs.call(file.url),
      await setPhoto(theirs.call, file),
      await setPhoto(mine.call, { uuid: randomUUID() }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([401, 403, 403, 400]);
    for (const uuid of [file.uuid, ` ${file.uuid.toUpperCase()}`])
      expect((await setPhoto(mine.call, { uuid })).status).toBe(200);
    const { access_token } = await (
      await postern.addApp()
    ).tokens(mine.browser, { scope: 'openid profile' });
    const { picture } = (await postern.userinfo(access_token)).body;
    expect([picture, (await postern.request(picture)).status]).toEqual([
      postern.url(file.url),
      200,
    ]);
  });

  test.each([
    ['blog_post', 400, 400, 200],
    ['food_share_point', 400, 400, 200],
    ['wall_post', 400, 200, 200],
    ['basket', 400, 200, 200],
    ['email_attachment', 200, 200, 401],
  ])(
    'as %s: text gets %i, two images %i, a stranger %i; no file is fine too',
    async (usage, ...expected) => {
      const [person, app] = [await uploader(postern), await fileApp(postern)];
      const token = await app.tokenOf(person);
      const call = callerOf(postern, token);
      expect((await app.call(`/api/attachments/${usage}/1`)).body).toEqual({ files: [] });
      const one = await upload(call);
      expect((await app.link(`${usage}/1`, [one], token)).body).toEqual({ files: [one] });
      const replies = [
        await app.link(`${usage}/2`, [await upload(call, 'text')], token),
        await app.link(`${usage}/3`, [await upload(call), await upload(call)], token),
        await postern.request(one.url),
      ];
      expect(replies.map(({ status }) => status)).toEqual(expected);
    },
  );

  test('gives a file one use, also when two are asked for at once', async () => {
    const [person, app] = [await uploader(postern), await fileApp(postern)];
    const [token, file] = [await app.tokenOf(person), await upload(person.call)];
    const replies = await Promise.all([
      app.link('basket/1', [file], token),
      app.link('basket/2', [file], token),
      app.link('blog_post/1', [file], token),
      setPhoto(person.call, file),
    ]);
    expect(replies.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([
      200, 409, 409, 409,
    ]);
  });

  test('keeps the files that a new list names, in its order, and removes the rest', async () => {
    const [person, app] = [await uploader(postern), await fileApp(postern)];
    const [a, b, c] = [
      await upload(person.call),
      await upload(person.call),
      await upload(person.call),
    ];
    await app.link('basket/1', [a, b, c], await app.tokenOf(person));
    expect((await app.link('basket/1', [c, a])).body.files).toEqual([c, a]);
    expect((await postern.request(b.url)).status).toBe(404);
  });

  test("needs both the app and the uploader, and never reaches another app's files", async () => {
    const [person, other, app, rival] = [
      await uploader(postern),
      await uploader(postern),
      await fileApp(postern),
      await fileApp(postern),
    ];
    const [token, rivalToken] = [await app.tokenOf(person), await rival.tokenOf(person)];
    const asUser = callerOf(postern, token);
    const file = await upload(asUser);
    const entity = 'email_attachment/1';
    const refused = [
      await app.link(entity, [file]),
      await app.link(entity, [file], await app.tokenOf(other)),
      await app.link(entity, [file], rivalToken),
      await app.link(entity, [file], (await app.tokens(person.browser)).access_token),
      await app.link(`profile_photo/${other.user.id}`, [file], token),
      await app.call(file.url),
      await rival.link(entity, [file], rivalToken),
      await asUser(`/api/attachments/${entity}`, {
        method: 'PUT',
        json: { uuids: [file.uuid], userToken: token },
      }),
    ];
    succeeded(await app.link(entity, [file], token));
    refused.push(
      await rival.call(file.url),
      await callerOf(postern, rivalToken)(file.url),
      await other.call(file.url),
    );
    expect(refused.map(({ status }) => status)).toEqual(Array(11).fill(403));

    await rival.call(`/api/attachments/${entity}`, { method: 'DELETE' });
    expect((await rival.call(`/api/attachments/${entity}`)).body.files).toEqual([]);
    for (const call of [app.call, asUser, person.call])
      expect((await call(file.url)).status).toBe(200);
  });

  test("takes an operator's own usage type, which cannot go while it has files", async () => {
    const [person, app] = [await uploader(postern), await fileApp(postern)];
    const [token, file] = [await app.tokenOf(person), await upload(person.call, 'a menu')];
    expect((await app.link('menu/1', [file], token)).status).toBe(404);
    await postern.admin('POST', '/upload-usages', {
      name: 'menu',
      imagesOnly: false,
      many: false,
      public: true,
    });
    await app.link('menu/1', [file], token);
    expect((await postern.request(file.url)).text).toBe('a menu');
    for (const name of ['menu', 'food_share_point'])
      expect((await postern.owner.api('DELETE', `/api/admin/upload-usages/${name}`)).status).toBe(
        409,
      );
  });

  test("shows an app's logo on its consent page, and the site's on every page", async () => {
    const [person, other] = [await uploader(postern), await uploader(postern)];
    const app = new App(
      postern,
      (
        await person.browser.api('POST', '/api/user/applications', {
          name: 'Mine',
          scopes: ['openid'],
          redirectUris: ['https://app.test/cb'],
        })
      ).body,
    );
    const setLogo = (call, path, { uuid }) =>
      call(`/api/${path}/logo`, { method: 'PATCH', json: { uuid } });
    const logo = await upload(person.call);
    expect(
      (await setLogo(other.call, `user/applications/${app.id}`, await upload(other.call))).status,
    ).toBe(404);
    await setLogo(person.call, `user/applications/${app.id}`, logo);
    expect(
      (await other.browser.open(app.url())).document.querySelector('img.logo').getAttribute('src'),
    ).toBe(logo.url);

    const owner = callerOf(postern, postern.owner);
    const site = await upload(owner);
    await setLogo(owner, 'admin/branding', site);
    expect((await postern.browser().open('/branding/logo')).url).toBe(postern.url(site.url));
    await postern.admin('PATCH', '/branding', { logo: null });
    expect((await postern.request(site.url)).status).toBe(404);
  });
});

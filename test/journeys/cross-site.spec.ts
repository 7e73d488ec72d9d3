import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { DEVICE_CODE } from '../kit/app.js';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { listen, outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

// Postern is on localhost and the app on 127.0.0.1, which are different sites to a browser.
describeInChromium('an app on another site', (newPage) => {
  const postern = usePostern((port) => ({ POSTERN_ISSUER: `http://localhost:${port}/auth` }));
  let site, elsewhere, app;

  beforeAll(async () => {
    elsewhere = await listen((_, response) => response.end('Arrived elsewhere'));
    site = await listen((request, response) => {
      if (request.url.startsWith('/onward'))
        response.writeHead(302, { location: elsewhere.url }).end();
      else response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>The app</h1>');
    });
    app = await postern.addApp({
      redirectUris: [`${site.url}/cb`, `${site.url}/onward`],
      postLogoutRedirectUris: [`${site.url}/bye`],
    });
  });
  afterAll(() => Promise.all([site.close(), elsewhere.close()]));

  async function approve(page, url) {
    await page.goto(url);
    await signInAt(page, await postern.addUser());
    await page.getByLabel('Remember my choice').check();
    await page.getByRole('button', { name: 'Allow' }).click();
  }

  async function postFromSite(page, path, fields) {
    await page.goto(site.url);
    const inputs = Object.entries(fields).map(
      ([name, value]) => `<input name="${name}" value="${String(value)}">`,
    );
    await page.setContent(
      `<form method="post" action="${postern.url(path)}">${inputs.join('')}<button>Go</button></form>`,
    );
    await page.getByRole('button').click();
  }

  test('the way back from consent may redirect on to a third origin', async () => {
    const page = await newPage();
    await approve(page, app.url({ redirect_uri: `${site.url}/onward` }));
    expect(await page.getByText('Arrived elsewhere').textContent()).toBe('Arrived elsewhere');
  });

  test('form_post sends itself, with nothing in the query', async () => {
    const page = await newPage();
    await approve(page, app.url({ response_mode: 'form_post', state: 'a+b c&"' }));
    await page.getByText('The app').waitFor();
    const posted = site.requests.findLast(({ method }) => method === 'POST');
    const fields = new URLSearchParams(posted.body);
    expect([posted.url, fields.get('state')]).toEqual(['/cb', 'a+b c&"']);
    expect(outcome(await app.redeem(fields.get('code')))).toBe('200');
  });

  test("a POST to authorize or to sign out finds the browser's session", async () => {
    const page = await newPage();
    await approve(page, app.url());
    await page.getByText('The app').waitFor();
    const silently = async () => {
      await postFromSite(page, '/oauth/authorize', app.parameters({ prompt: 'none' }));
      await page.waitForURL(/\/cb\?/);
      return new URL(page.url()).searchParams;
    };
    const { id_token } = (await app.redeem((await silently()).get('code'))).body;
    await postFromSite(page, '/oauth/logout', {
      id_token_hint: id_token,
      post_logout_redirect_uri: `${site.url}/bye`,
    });
    await page.waitForURL(`${site.url}/bye`);
    expect((await silently()).get('error')).toBe('login_required');
  });

  test('a device is approved on a phone-sized screen', async () => {
    const tv = await postern.addApp({ grantTypes: [DEVICE_CODE] });
    const device = (await tv.post('/oauth/device')).body;
    const page = await newPage({ viewport: { width: 360, height: 740 } });
    await page.goto(device.verification_uri_complete);
    expect(
      await page.getByAltText('QR code').evaluate((image) => image.naturalWidth),
    ).toBeGreaterThan(0);
    expect(await problemsOf(page)).toEqual([]);
    await page.getByRole('button', { name: 'Continue' }).click();
    await signInAt(page, await postern.addUser());
    await page.getByText(device.user_code).waitFor();
    expect(await problemsOf(page)).toEqual([]);
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.getByText('Your device is connected').waitFor();
    expect(
      outcome(
        await tv.post('/oauth/token', { grant_type: DEVICE_CODE, device_code: device.device_code }),
      ),
    ).toBe('200');
  });

  test("Swagger UI's Authorize button signs in, and its calls carry the token", async () => {
    const [page, user] = [await newPage(), await postern.addUser()];
    await page.goto(postern.url('/docs'));
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    const opened = page.waitForEvent('popup');
    await page.getByRole('button', { name: 'Apply given OAuth2 credentials' }).click();
    const popup = await opened;
    await signInAt(popup, user);
    await popup.getByRole('button', { name: 'Allow' }).click();
    await page.getByRole('button', { name: 'Remove authorization' }).waitFor();
    await page.getByRole('button', { name: 'Close', exact: true }).first().click();

    await page.getByText('Get your account', { exact: true }).click();
    await page.getByRole('button', { name: 'Try it out' }).click();
    const answered = page.waitForResponse(postern.url('/api/user'));
    await page.getByRole('button', { name: 'Execute' }).click();
    const response = await answered;
    expect(response.request().headers().authorization).toMatch(/^Bearer eyJ/);
    expect((await response.json()).id).toBe(user.id);
  });
});

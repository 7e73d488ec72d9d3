import { expect, jest, test } from '@jest/globals';
import {
  BlockletAuthenticator,
  createConnectHandlers,
  MemoryStorage,
  WalletAuthenticator,
  WalletHandlers,
} from '../../../src/sdk/did-connect/index.js';
import { newKey, Wallet } from '../../kit/wallet.js';
import { listen, openPage, site, standInChain } from '../kit/connect-site.js';

const profile = () => ({ fields: ['fullName', 'email'], description: 'Tell us who you are' });

async function appFromEnvironment() {
  const { app, url } = await listen();
  const settings = { POSTERN_APP_URL: url, POSTERN_DID_SECRET_KEY: newKey().secretKey };
  jest.replaceProperty(process, 'env', { ...process.env, ...settings });
  return { app, url, storage: new MemoryStorage() };
}

test('an action attached without an app is served by the middleware', async () => {
  const [wallet, issuer] = [new Wallet(), newKey().address];
  wallet.asset = newKey().address;
  const chainInfo = await standInChain([{ address: wallet.asset, owner: wallet.did, issuer }]);
  const { app, handlers, open } = await site({}, { authenticator: { chainInfo } });
  app.use(handlers.middleware);
  const onAuth = jest.fn();
  const asset = ({ userDid }) => ({ description: `For ${userDid}`, trustedIssuers: [issuer] });
  handlers.attach({ action: 'name-and-ticket', claims: { profile, asset }, onAuth });
  await wallet.connect((await open({}, {}, 'name-and-ticket')).url);
  expect(wallet.requests[1].requestedClaims[1].description).toBe(`For ${wallet.did}`);
  expect(onAuth.mock.calls[0][0].claims).toMatchObject([
    { type: 'profile', ...wallet.profile, value: wallet.profile },
    { type: 'asset', asset: wallet.asset },
  ]);
});

test('claims from onConnect replace the declared ones', async () => {
  const signatures = {
    plain: ['signature', { type: 'mime:text/plain', data: 'Yes', description: 'One' }],
    marked: ['signature', () => ({ type: 'mime:text/html', data: `<b>${Math.random()}</b>` })],
  };
  const app = await site({ claims: { profile }, onConnect: async () => signatures });
  await new Wallet().connect((await app.open()).url);
  expect(app.answers().map(({ key }) => key)).toEqual(['plain', 'marked']);
});

test("an app's values may have the names of the engine's", async () => {
  const app = await site({
    claims: {},
    async onAuth({ updateSession }) {
      await updateSession({ status: 'done', visit: 7 });
      await updateSession({ token: 'for-the-page' }, true);
    },
  });
  const page = await app.open();
  await new Wallet().connect(page.url);
  const values = { status: 'done', token: 'for-the-page' };
  expect(await page.poll()).toMatchObject({
    status: 'succeed',
    token: page.token,
    visit: 7,
    values,
  });
});

test('createConnectHandlers opens sessions at a path of the app', async () => {
  const { app, url, storage } = await appFromEnvironment();
  const connect = createConnectHandlers({ authenticator: new BlockletAuthenticator(), storage });
  app.post('/api/did/connect', connect.handleSessionCreate).use(connect.middleware);
  const started = await (await fetch(`${url}/api/did/connect`, { method: 'POST' })).json();
  expect((await new Wallet().connect(started.url)).status).toBe('ok');
  connect.close();
});

test('attach serves as the handler of a route', async () => {
  const { app, url, storage } = await appFromEnvironment();
  const handlers = new WalletHandlers({ sweepInterval: 0 });
  const attached = handlers.attach({
    authenticator: new WalletAuthenticator(),
    storage,
    onAuth() {},
  });
  app.get('/own/token', attached).use(attached);
  expect((await new Wallet().connect((await openPage(`${url}/own`)).url)).status).toBe('ok');
  expect((await fetch(`${url}/elsewhere`)).status).toBe(404);
});

test('attached within a request, it gives the link and keeps callbacks apart', async () => {
  const { app, url, storage } = await appFromEnvironment();
  const [authenticator, logger, seen] = [new WalletAuthenticator({}), { error: jest.fn() }, []];
  const handlers = new WalletHandlers({ autoConnect: true, connectedDidOnly: false, logger });
  app.use(handlers.middleware).get('/:name/token', async (req, res) => {
    const link = await handlers.attach({
      authenticator,
      storage,
      onStart: async () => ({ greeting: 'hello' }),
      onComplete({ session }) {
        seen.push([req.params.name, session.userDid]);
        res.json({ late: true });
      },
      onError: (error) => res.status(500).json({ error: error.message }),
    })(req, res);
    res.json({ url: link });
  });
  const [first, wallet] = [await openPage(`${url}/first`), new Wallet()];
  await openPage(`${url}/second`);
  expect((await wallet.connect(first.url)).status).toBe('ok');
  expect(seen).toEqual([['first', wallet.did]]);
  expect(logger.error).toHaveBeenCalledTimes(1);
  handlers.close();
});

test('a body over the limit is refused, and a form is read', async () => {
  const [page, wallet] = [await (await site()).open(), new Wallet()];
  const request = await wallet.scan(page.url);
  const post = (body) => fetch(request.url, { method: 'POST', body });
  expect((await post('x'.repeat(1024 * 1024 + 1))).status).toBe(413);
  await post(new URLSearchParams(await wallet.compose(request)));
  expect((await page.poll()).status).toBe('succeed');
});

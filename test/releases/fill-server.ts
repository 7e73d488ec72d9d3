import { addTotp, SoftPasskey } from '../kit/factors.js';
import { callerOf, download, upload } from '../kit/files.js';
import { succeeded } from '../kit/http.js';

const SCOPES = ['openid', 'profile', 'email', 'groups', 'roles'];

async function addTokens(postern) {
  await postern.admin('POST', '/roles', { name: 'deploy', permissions: ['ship'] });
  for (const name of ['Acme', 'Acme:dev']) await postern.admin('POST', '/groups', { name });
  await postern.admin('PUT', '/groups/Acme/roles', { roles: ['deploy'] });
  const { user, browser } = await postern.signedIn({ email: 'ida@xn--bcher-kva.example' });
  await postern.admin('PUT', `/groups/Acme:dev/members/${user.id}`);
  const app = await postern.addApp({
    subjectType: 'pairwise',
    scopes: SCOPES,
    requiredGroups: ['Acme'],
  });
  const scope = SCOPES.join(' ');
  const tokens = await app.tokens(browser, { scope });
  const machine = await postern.addApp({
    tokenFormat: 'opaque',
    grantTypes: ['client_credentials'],
    scopes: ['profile'],
  });
  const adminKey = { name: 'Script', scopes: ['write:admin'] };
  return {
    user,
    browser,
    app,
    tokens,
    machine,
    claims: succeeded(await postern.userinfo(tokens.access_token)),
    code: (await app.authorize(browser, { scope, prompt: 'consent' }, { remember: true })).callback
      .code,
    opaqueToken: succeeded(await machine.ownToken()).access_token,
    key: succeeded(await postern.owner.api('POST', '/api/user/access-keys', adminKey)).key,
    jwks: succeeded(await postern.request('/.well-known/jwks.json')),
  };
}

async function addFactors(postern) {
  const { user, browser } = await postern.signedIn();
  const { secret, recoveryCodes } = await addTotp(browser);
  const passkey = new SoftPasskey();
  await passkey.use(await browser.open('/account/factors'));
  return { user, secret, recoveryCodes, passkey };
}

async function addPhoto(postern) {
  const call = callerOf(postern, postern.owner);
  const { uuid, url } = await upload(call);
  succeeded(await call('/api/user/photo', { method: 'PATCH', json: { uuid } }));
  return { url, bytes: await download(postern, url) };
}

/** Neither the mail server nor the webhook's receiver takes anything yet, so both jobs wait. */
async function queueJobs(postern, receiverUrl) {
  const webhook = { url: receiverUrl, events: ['region.created'] };
  const { secret } = await postern.admin('POST', '/webhooks', webhook);
  const user = await postern.addUser();
  await (await postern.browser().open('/forgot-password')).submit({ email: user.email });
  await postern.admin('POST', '/regions', { name: 'Zürich' });
  return { webhookSecret: secret, forgetful: user };
}

/** Uses a server as people do, and returns what they are left holding. */
export async function fillServer(postern, receiverUrl) {
  return {
    ...(await addTokens(postern)),
    twins: [
      await postern.addUser({ email: 'twin@xn--bcher-kva.example' }),
      await postern.addUser({ email: 'twin@bücher.example' }),
    ],
    factors: await addFactors(postern),
    photo: await addPhoto(postern),
    ...(await queueJobs(postern, receiverUrl)),
  };
}

import { stableStringify } from '@arcblock/vc';
import { toBase58, toBase64 } from '@ocap/util';
import { describe, expect, test } from '@jest/globals';
import { issueDelegation } from '../../../src/sdk/did-connect/index.js';
import { issueCredential } from '../../kit/wallet-claims.js';
import { KEY_TYPES, newKey, Wallet } from '../../kit/wallet.js';
import { passTime, PROFILE, site, standInChain } from '../kit/connect-site.js';

const [issuer, stranger] = [newKey(), newKey()];
const trustedIssuers = [issuer.address];
const digest = issuer.hash('terms', 1, 'base58');
const AGREEMENT = { agreement: { uri: 'https://notes.test/terms', digest } };
const changing = (fields) => (answers) => answers.map((answer) => ({ ...answer, ...fields }));

/** The refusal that the wallet gets, or else the answers that the app does. */
async function outcome(claims, { wallet = new Wallet(), edit, ...authenticator } = {}) {
  const app = await site({ claims }, { authenticator });
  const { errorMessage } = await wallet.connect((await app.open()).url, { edit });
  expect(app.onAuth).toHaveBeenCalledTimes(errorMessage ? 0 : 1);
  return errorMessage ?? app.answers();
}

test.each(KEY_TYPES)('a %s key signs text, digests and agreements', async (type) => {
  const claims = {
    text: ['signature', { data: '0xcafe', meta: { id: 1 } }],
    sha2: ['signature', { data: 'Hello', method: 'sha2' }],
    hashed: ['signature', { digest }],
    ...(type === 'ethereum' && { eth: ['signature', { type: 'eth:personal-data', data: 'Hi' }] }),
    ...AGREEMENT,
  };
  const edit = (answers) => changing({ meta: 'forged' })(answers).toReversed();
  const answers = await outcome(claims, { wallet: new Wallet(type), edit });
  expect(answers.map(({ key }) => key)).toEqual(Object.keys(claims));
  expect(answers[0]).toMatchObject({ meta: { id: 1 }, origin: toBase58(Buffer.from('0xcafe')) });
});

test.each([
  [{ signature: { data: 'Hello' } }, { sig: digest }, /signature/],
  [AGREEMENT, { agreed: false }, /not accepted/],
  [AGREEMENT, { sig: digest }, /signature/],
  [PROFILE, { email: '' }, /no email/],
  [PROFILE, { fullName: { a: 1 } }, /fullName/],
  [PROFILE, { type: 'signature' }, /not answered/],
])('%j is not satisfied by %j', async (claims, fields, reason) => {
  expect(await outcome(claims, { edit: changing(fields) })).toMatch(reason);
});

test('a signature must cover the stored text, and all of it', async () => {
  const wallet = new Wallet('secp256k1');
  const origin = toBase58(Buffer.from('Pay 1'));
  const edit = changing({ origin, sig: await wallet.key.sign(origin) });
  expect(await outcome({ signature: { data: 'Pay 100' } }, { wallet, edit })).toMatch(/signature/);
  const long = { signature: { data: 'x'.repeat(40), method: 'none' } };
  expect(await outcome(long, { wallet })).toMatch(/signature/);
});

test('a profile holds what was asked for, and the proved DID', async () => {
  const wallet = new Wallet();
  const profile = { fields: ['did', 'fullName', 'phone'], optionalFields: ['phone'] };
  const edit = changing({ did: stranger.address, email: 'extra@example.test' });
  const [{ value }] = await outcome({ profile }, { wallet, edit });
  expect(value).toEqual({ did: wallet.did, fullName: wallet.profile.fullName });
});

test.each([
  ['the number on the page', (code) => [code], 'ok'],
  ['another number', (code) => [code + 1], 'error'],
  ['all three numbers', (_code, all) => all, 'error'],
])('with mfa, %s gives %s', async (_name, pick, status) => {
  const page = await (await site({ claims: { signature: { data: 'Hi', mfa: true } } })).open();
  const edit = async ([answer]) => [
    { ...answer, mfaCode: pick((await page.poll()).mfaCode, answer.mfaCode) },
  ];
  expect((await new Wallet().connect(page.url, { edit })).status).toBe(status);
});

test('a key of another type than targetType is refused', async () => {
  const claims = { authPrincipal: { targetType: { key: 'ethereum', hash: 'keccak' } } };
  expect(await outcome(claims)).toMatch(/another account/);
  expect(await outcome(claims, { wallet: new Wallet('ethereum') })).toEqual([]);
});

test.each([
  [{ asset: () => ({}) }, /chainInfo/],
  [{ keyPair: {} }, /one of the types/],
  [{ verifiableCredential: { item: ['Membership'] } }, /trustedIssuers/],
  [{ profile: { field: ['email'] } }, /no option "field"/],
  [{ signature: { type: 'eth:typed-data', data: '{}' } }, /"type"/],
])('%j cannot be verified, so it is refused at set-up', async (claims, reason) => {
  await expect(site({ claims })).rejects.toThrow(reason);
});

describe('a credential', () => {
  const claims = { verifiableCredential: { item: ['Membership'], trustedIssuers } };

  async function resigned(did, fields, key = issuer, proofFields = {}) {
    const { proof, ...body } = { ...(await issueCredential(issuer, did)), ...fields };
    const jws = toBase64(await key.sign(stableStringify(body)));
    return { ...body, proof: { ...proof, jws, ...proofFields } };
  }

  test.each(KEY_TYPES)('of a trusted issuer is taken from its %s holder', async (type) => {
    const wallet = new Wallet(type);
    wallet.credentials = [await issueCredential(issuer, wallet.did)];
    const [{ credentials }] = await outcome(claims, { wallet });
    expect(credentials).toMatchObject([{ issuer: { id: issuer.address } }]);
  });

  const ownKey = { signer: undefined, pk: toBase58(stranger.publicKey) };
  test.each([
    ['of another issuer', (did) => issueCredential(stranger, did), /asked for/],
    ['of another type', (did) => issueCredential(issuer, did, { type: 'Pass' }), /asked for/],
    ['of another holder', () => issueCredential(issuer, stranger.address), /asked for/],
    ['that has expired', (did) => resigned(did, { expirationDate: '2020-01-01' }), /in date/],
    ['from the future', (did) => resigned(did, { issuanceDate: '2999-01-01' }), /in date/],
    ['with an unreadable date', (did) => resigned(did, { expirationDate: 'soon' }), /in date/],
    ['with a false signature', (did) => resigned(did, {}, stranger), /not valid/],
    ['whose proof brings its own key', (did) => resigned(did, {}, stranger, ownKey), /not sign/],
  ])('%s is refused', async (_name, make, reason) => {
    const wallet = new Wallet();
    wallet.credentials = [await make(wallet.did)];
    expect(await outcome(claims, { wallet })).toMatch(reason);
  });

  test('may be missing only if it is optional', async () => {
    expect(await outcome(claims)).toMatch(/must hold/);
    expect(await outcome({ verifiableCredential: { trustedIssuers, optional: true } })).toEqual([]);
  });
});

describe('an asset', () => {
  async function presented(state, claim = {}, edit?) {
    const wallet = Object.assign(new Wallet(), { asset: newKey().address });
    const held = { address: wallet.asset, owner: wallet.did, issuer: issuer.address, ...state };
    const chainInfo = await standInChain([held]);
    return outcome({ asset: { trustedIssuers, ...claim } }, { wallet, chainInfo, edit });
  }

  test('is taken if the chain agrees and one filter fits', async () => {
    const filters = [{ tag: 'gold' }, { tag: 'silver', consumed: false }];
    const answers = await presented({ tags: ['silver'] }, { filters });
    expect(answers).toMatchObject([{ state: { issuer: issuer.address } }]);
  });

  test.each([
    [{ owner: stranger.address }, {}, /does not list/],
    [{ address: stranger.address }, {}, /does not list/],
    [{ issuer: stranger.address }, {}, /asked for/],
    [{ consumedTime: '2020-01-01' }, { consumed: false }, /asked for/],
    [{}, { filters: [{ trustedParents: [stranger.address] }] }, /asked for/],
  ])('is refused if the chain does not bear it out (%#)', async (state, claim, reason) => {
    expect(await presented(state, claim)).toMatch(reason);
  });

  test("is refused without the owner's proof", async () => {
    expect(await presented({}, {}, changing({ ownerProof: digest }))).toMatch(/proof/);
  });

  test('is refused while the chain fails', async () => {
    const wallet = Object.assign(new Wallet(), { asset: newKey().address });
    const chainInfo = { host: `${(await standInChain([])).host}/missing` };
    expect(await outcome({ asset: {} }, { wallet, chainInfo })).toMatch(/could not handle/);
  });
});

describe('a member site', () => {
  const [master, member] = [newKey(), newKey()];

  async function memberSite(claims, changes = {}) {
    const terms = { wallet: master, agentDid: member.address, claims: ['profile'], expiresIn: 60 };
    const { delegation } = await issueDelegation({ ...terms, ...changes });
    const infos = { appInfo: { name: 'Master' }, memberAppInfo: () => ({ name: 'Member' }) };
    const authenticator = { wallet: member, delegator: master, delegation, ...infos };
    return site({ claims }, { authenticator });
  }

  test("speaks in its master's name and shows both apps", async () => {
    const wallet = new Wallet();
    const page = await (await memberSite(PROFILE)).open();
    expect((await wallet.connect(page.url)).status).toBe('ok');
    expect(wallet.requests[0]).toMatchObject({
      iss: master.toDid(),
      agentDid: member.toDid(),
      appInfo: { name: 'Master', publisher: master.toDid() },
      memberAppInfo: { name: 'Member', publisher: member.toDid() },
    });
  });

  test('cannot ask for more than it was granted', async () => {
    const app = await memberSite(AGREEMENT);
    expect((await new Wallet().connect((await app.open()).url)).status).toBe('error');
    expect(app.onError.mock.calls[0][0].message).toMatch(/does not allow the claim "agreement"/);
  });

  test.each([
    [{ wallet: stranger }, 0],
    [{ agentDid: stranger.address }, 0],
    [{}, 70],
  ])('cannot start on a certificate that does not hold (%#)', async (changes, seconds) => {
    const app = await memberSite(PROFILE, changes);
    passTime(seconds);
    expect((await app.open()).started).toEqual({ error: expect.any(String) });
    expect(app.onError.mock.calls[0][0].message).toMatch(/delegation/);
  });
});

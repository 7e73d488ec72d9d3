import { create, stableStringify } from '@arcblock/vc';
import { getHasher, types } from '@ocap/mcrypto';
import { fromBase58, toBase58, toBase64 } from '@ocap/util';

/** A credential about `holder`, signed by the key `issuer`. */
export function issueCredential(issuer, holder, fields = {}) {
  const about = { subject: { id: holder }, issuer: { wallet: issuer, name: 'Issuer' } };
  return create({ type: 'Membership', ...about, ...fields });
}

async function present(key, credentials, challenge) {
  const body = { challenge, verifiableCredential: credentials.map((each) => JSON.stringify(each)) };
  const jws = toBase64(await key.sign(stableStringify(body)));
  return JSON.stringify({ ...body, proof: { pk: toBase58(key.publicKey), jws } });
}

async function sign(key, { typeUrl, origin, digest, method }) {
  if (!origin) return key.sign(digest, false, 'base58');
  const data = fromBase58(origin);
  if (typeUrl === 'eth:personal-data') return key.ethSign(`0x${data.toString('hex')}`);
  const hashed =
    method === 'none' ? data : getHasher(types.HashType[method.toUpperCase()])(data, 1);
  return key.sign(hashed, false, 'base58');
}

const ANSWERS = {
  authPrincipal: () => ({}),
  profile: ({ profile }, { items }) => Object.fromEntries(items.map((n) => [n, profile[n]])),
  signature: async ({ key }, claim) => ({ sig: await sign(key, claim) }),
  agreement: async ({ key }, claim) => ({ agreed: true, sig: await sign(key, claim) }),
  verifiableCredential: async ({ key, credentials }, claim, challenge) =>
    claim.optional && credentials.length === 0
      ? {}
      : { presentation: await present(key, credentials, challenge) },
  asset: async ({ key, asset }, _claim, challenge) => ({
    asset,
    ownerDid: key.address,
    ownerPk: toBase58(key.publicKey),
    ownerProof: await key.sign(challenge, true, 'base58'),
  }),
};

/** What an honest wallet says to a claim: the claim itself, and the answer. */
export async function answerClaim(wallet, claim, challenge) {
  return { ...claim, ...(await ANSWERS[claim.type](wallet, claim, challenge)) };
}

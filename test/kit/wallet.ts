import { createHash } from 'node:crypto';
import { decode, verify } from '@arcblock/jwt';
import { stableStringify } from '@arcblock/vc';
import { types } from '@ocap/mcrypto';
import { fromBase58, toBase58, toBase64 } from '@ocap/util';
import { fromRandom } from '@ocap/wallet';
import { http } from './http.js';

export const KEY_TYPES = {
  Ed25519: {
    role: types.RoleType.ROLE_ACCOUNT,
    pk: types.KeyType.ED25519,
    hash: types.HashType.SHA3,
  },
  secp256k1: {
    role: types.RoleType.ROLE_ACCOUNT,
    pk: types.KeyType.SECP256K1,
    hash: types.HashType.SHA3,
  },
  Ethereum: 'ethereum',
};

export function authUrlOf(link) {
  return decodeURIComponent(new URL(link).searchParams.get('url'));
}

/** A DID Wallet as a script. `send` goes wherever it is given; by default to the link's own address. */
export class Wallet {
  /** Every request that it has been shown. */
  shown = [];
  person = { fullName: 'Sample Holder' };

  constructor(type = KEY_TYPES.Ed25519, send = http) {
    this.key = fromRandom(type);
    this.did = this.key.address;
    this.send = send;
  }

  /** Goes through a session, and returns the app's result. `spoil(answer, step)` may change each answer. */
  async connect(link, spoil = (answer) => answer) {
    let message = await this.scan(link);
    for (let step = 0; message.challenge; step++)
      message = await this.post(message, spoil(await this.answer(message), step));
    return message;
  }

  scan(link) {
    return this.read(this.send(authUrlOf(link)));
  }

  async answer({ challenge, requestedClaims }) {
    const answers = requestedClaims.map(async (claim) => ({
      ...claim,
      ...(await this[claim.type](claim, challenge)),
    }));
    return { action: 'responseAuth', challenge, requestedClaims: await Promise.all(answers) };
  }

  /** `signer` and `userPk` in an answer stand in for the wallet's own. */
  async post({ url }, { signer = this.key, userPk = signer.publicKey, ...answer }) {
    this.last = [
      url,
      { json: { userPk: toBase58(userPk), userInfo: await signer.signJWT(answer, true, '1.1.0') } },
    ];
    return this.replay();
  }

  replay() {
    return this.read(this.send(...this.last));
  }

  async read(sending) {
    const { appPk, agentPk, authInfo } = (await sending).body;
    const message = decode(authInfo);
    if (!(await verify(authInfo, agentPk ?? appPk, agentPk && { signerKey: 'agentDid' })))
      throw new Error('The app has not signed this.');
    if (message.challenge) this.shown.push({ ...message, appPk });
    return message;
  }

  profile() {
    return this.person;
  }

  authPrincipal() {
    return {};
  }

  async signature({ origin, digest }) {
    const hash = origin
      ? createHash('sha3-256').update(fromBase58(origin)).digest()
      : fromBase58(digest);
    return { sig: toBase58(await this.key.sign(hash, false)) };
  }

  async agreement({ digest }) {
    return { agreed: true, ...(await this.signature({ digest })) };
  }

  async asset(_, challenge) {
    return {
      asset: this.assetId,
      ownerDid: this.did,
      ownerPk: toBase58(this.key.publicKey),
      ownerProof: toBase58(await this.key.sign(Buffer.from(challenge))),
    };
  }

  async verifiableCredential(_, challenge) {
    const presentation = {
      challenge,
      verifiableCredential: this.credentials.map((credential) => JSON.stringify(credential)),
    };
    const proof = {
      pk: toBase58(this.key.publicKey),
      jws: toBase64(await this.key.sign(stableStringify(presentation))),
    };
    return { presentation: JSON.stringify({ ...presentation, proof }) };
  }
}

const atStep = (wanted, change) => (answer, step) =>
  step === wanted ? { ...answer, ...change(answer) } : answer;

/** Ways to spoil the second answer of a session, each of which an app has to refuse. */
export const SPOILT = {
  'a wrong challenge': atStep(1, () => ({ challenge: 'A'.repeat(32) })),
  'another key': atStep(1, () => ({ userPk: new Wallet().key.publicKey })),
  'a switched DID': atStep(1, () => ({ signer: new Wallet().key })),
  'an empty answer': atStep(1, () => ({ requestedClaims: [] })),
};

import { getHasher, types } from '@ocap/mcrypto';
import { fromBase58, toBase58 } from '@ocap/util';
import { FLAG, oneOf } from '../../connection/check-options.js';
import { refuse } from '../wire/connect-error.js';
import { isFields } from '../wire/fields.js';
import { bytesOf, hasSigned, type Signer } from '../wire/keys.js';
import type { ClaimKind } from './claim.js';
import { DIGEST, OBJECT, STRING } from './claim-rules.js';

export const HASHES = new Map(
  Object.entries(types.HashType).map(([name, type]) => [name.toLowerCase(), type]),
);

const TEXT_TYPES = ['mime:text/plain', 'mime:text/html'];
const PERSONAL_DATA = 'eth:personal-data';

export interface SignatureConfig {
  type?: string;
  data?: string | Uint8Array;
  digest?: string;
  method?: string;
  display?: string | { type: string; content: string };
  nonce?: string;
  requirement?: object;
  /** Makes the user pick, in the wallet, the number that the page shows. */
  mfa?: boolean;
}

interface SignatureRequest {
  typeUrl: string;
  origin: string;
  digest: string;
  method: string;
  display: string;
  nonce: string;
  requirement: object;
}

/** Text is signed as it reads, even when it looks like hex or base58. */
function originOf(type: string, data: string | Uint8Array): string {
  return toBase58(TEXT_TYPES.includes(type) && typeof data === 'string' ? Buffer.from(data) : data);
}

async function holds(request: SignatureRequest, user: Signer, sig: unknown): Promise<boolean> {
  if (!request.origin) return hasSigned(user, bytesOf(request.digest) ?? Buffer.of(), sig);
  const data = fromBase58(request.origin);
  if (request.typeUrl === PERSONAL_DATA) {
    const hex = (bytes?: Buffer) => `0x${bytes?.toString('hex')}`;
    return user.ethVerify(hex(data), hex(bytesOf(sig))).catch(() => false);
  }
  const hash = HASHES.get(request.method);
  if (hash === undefined) return hasSigned(user, data, sig);
  if (await hasSigned(user, getHasher(hash)(data, 1, 'buffer'), sig)) return true;
  // ArcBlock's wallet library hashes with the function of the DID: Keccak, for an Ethereum key.
  return request.method === 'sha3' && hasSigned(user, user.hash(data, 1, 'buffer'), sig);
}

export const signatureClaim: ClaimKind<SignatureConfig, SignatureRequest> = {
  description: 'Sign this to continue',
  rules: {
    type: oneOf([...TEXT_TYPES, 'fg:t:transaction', 'fg:x:delegation', PERSONAL_DATA]),
    data: {
      expected: 'a string or bytes',
      accepts: (value) => typeof value === 'string' || ArrayBuffer.isView(value),
    },
    digest: DIGEST,
    method: oneOf(['none', ...HASHES.keys()]),
    display: {
      expected: '{ type, content }, or that as JSON',
      accepts: (value) => typeof value === 'string' || isFields(value),
    },
    nonce: STRING,
    requirement: OBJECT,
    mfa: FLAG,
  },
  request({ type = 'mime:text/plain', data = '', digest = '', display = '', ...rest }) {
    if (data.length > 0 === digest.length > 0)
      throw new TypeError('A signature claim needs either "data" or "digest".');
    return {
      typeUrl: type,
      origin: digest ? '' : originOf(type, data),
      digest,
      method: rest.method ?? 'sha3',
      display: typeof display === 'string' ? display : JSON.stringify(display),
      nonce: rest.nonce ?? '',
      requirement: rest.requirement ?? { tokens: [], assets: {} },
    };
  },
  async verify(request, { sig }, { user }) {
    if (!(await holds(request, user, sig))) refuse('The signature is not valid.');
    const { typeUrl, origin, digest, method } = request;
    return { typeUrl, origin, digest, method, sig };
  },
};

import { types } from '@arcblock/did';
import { verify } from '@arcblock/jwt';
import { type Fields, parseFields } from './fields.js';
import { type Signer, signerOf, signsWholeMessages } from './keys.js';

const SHAPE = /^([\w-]+)\.([\w-]+)\.[\w-]+$/;
const MAX_LENGTH = 1024 * 1024;

const ALGORITHMS = new Map<unknown, string[]>([
  [types.KeyType.ED25519, ['ed25519']],
  [types.KeyType.SECP256K1, ['es256k', 'secp256k1']],
  [types.KeyType.ETHEREUM, ['ethereum']],
]);

/** Version 1.1.0 signs the hash of a token, and 1.0.0 the token itself. */
export const HASHED = '1.1.0';
export const UNHASHED = '1.0.0';

export interface SignedToken {
  signer: Signer;
  body: Fields;
}

const decode = (part = '') => parseFields(Buffer.from(part, 'base64url').toString());

function isTime(value: unknown): boolean {
  const isScalar = typeof value === 'string' || typeof value === 'number';
  return isScalar && /^[1-9]\d{0,14}(\.\d+)?$/.test(String(value));
}

/** An unhashed ECDSA signature ends inside the header, so it would fit any body. */
function coversBody(signer: Signer, version: unknown = UNHASHED): boolean {
  return version === HASHED || (version === UNHASHED && signsWholeMessages(signer));
}

/** ArcBlock's JWT variant, if `publicKey` belongs to its issuer, signed it, and it is in date. */
export async function readSignedToken(
  token: unknown,
  publicKey: unknown,
): Promise<SignedToken | undefined> {
  if (typeof token !== 'string' || token.length > MAX_LENGTH) return undefined;
  const parts = SHAPE.exec(token);
  const algorithm = decode(parts?.[1])?.alg;
  const body = decode(parts?.[2]);
  const signer = signerOf(body?.iss, publicKey);
  if (!body || !signer || typeof algorithm !== 'string') return undefined;
  if (!ALGORITHMS.get(signer.type.pk)?.includes(algorithm.toLowerCase())) return undefined;
  if (!isTime(body.exp) || !coversBody(signer, body.version)) return undefined;
  return (await verify(token, signer.publicKey)) ? { signer, body } : undefined;
}

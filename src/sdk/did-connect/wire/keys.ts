import { fromPublicKeyHash, isFromPublicKey, isValid, toTypeInfo, types } from '@arcblock/did';
import { fromBase58 } from '@ocap/util';
import { fromPublicKey, type WalletObject } from '@ocap/wallet';

const ADDRESS = /^(?:did:abt:)?(z[1-9A-HJ-NP-Za-km-z]{30,40}|0x[\da-fA-F]{40}|0x[\da-fA-F]{52})$/;
const ADDRESS_BYTES = 26;
const ETHEREUM_ADDRESS_LENGTH = 42;

/** Base58 takes quadratic time to decode, so keys and signatures have a cap. */
const BASE58 = /^z[1-9A-HJ-NP-Za-km-z]{1,200}$/;
const HEX = /^0x(?:[\da-fA-F]{2}){1,150}$/;

/** The one spelling of a DID's address. Only `did:abt:` and bare addresses have one. */
export function addressOf(did: unknown): string | undefined {
  const address = typeof did === 'string' ? ADDRESS.exec(did)?.[1] : undefined;
  if (!address) return undefined;
  if (address.startsWith('0x') && address.length === ETHEREUM_ADDRESS_LENGTH)
    return fromPublicKeyHash(address.toLowerCase(), 'ethereum');
  try {
    // The library pads a short address, which would give a DID a second spelling.
    return bytesOf(address)?.length === ADDRESS_BYTES && isValid(address) ? address : undefined;
  } catch {
    return undefined;
  }
}

/** A key, digest or signature. The libraries would take any other string for text. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (typeof value !== 'string') return undefined;
  if (HEX.test(value)) return Buffer.from(value.slice(2), 'hex');
  return BASE58.test(value) ? fromBase58(value) : undefined;
}

/** Someone's DID with the public key that it derives from. */
export type Signer = WalletObject;

export function signerOf(did: unknown, publicKey: unknown): Signer | undefined {
  const address = addressOf(did);
  const key = bytesOf(publicKey);
  if (!address || !key) return undefined;
  const hex = `0x${key.toString('hex')}`;
  try {
    return isFromPublicKey(address, hex) ? fromPublicKey(hex, toTypeInfo(address)) : undefined;
  } catch {
    return undefined;
  }
}

/** The two ECDSA key types sign no more than the first 32 bytes of what they are given. */
export function signsWholeMessages({ type }: Pick<Signer, 'type'>): boolean {
  return type.pk === types.KeyType.ED25519;
}

/** Whether `signature` covers all of `message`, which is not hashed here. */
export async function hasSigned(
  signer: Signer,
  message: Buffer,
  signature: unknown,
): Promise<boolean> {
  const bytes = bytesOf(signature);
  if (!bytes || (message.length > 32 && !signsWholeMessages(signer))) return false;
  return signer.verify(message, bytes, false).catch(() => false);
}

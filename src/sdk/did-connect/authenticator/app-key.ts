import { types } from '@arcblock/did';
import { fromSecretKey, type WalletObject } from '@ocap/wallet';
import { bytesOf } from '../wire/keys.js';

/** A wallet of `@ocap/wallet`, or an Ed25519 secret key as bytes, `0x` hex or base58. */
export type AppKey = WalletObject | Uint8Array | string;

const APPLICATION = {
  role: types.RoleType.ROLE_APPLICATION,
  pk: types.KeyType.ED25519,
  hash: types.HashType.SHA3,
};

/** The app's wallet: `address` is its DID, and `publicKey` its key. */
export function appWallet(key: AppKey): WalletObject {
  if (typeof key === 'object' && 'address' in key) {
    if (!key.secretKey) throw new TypeError('The wallet has no secret key.');
    return key;
  }
  const bytes = typeof key === 'string' ? bytesOf(key) : Buffer.from(key);
  if (bytes?.length !== 32 && bytes?.length !== 64)
    throw new TypeError('The secret key must be 32 or 64 bytes, as 0x hex or base58.');
  return fromSecretKey(`0x${bytes.subarray(0, 32).toString('hex')}`, APPLICATION);
}

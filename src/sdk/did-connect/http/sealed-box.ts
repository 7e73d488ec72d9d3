import { createRequire } from 'node:module';
import type { Fields } from '../wire/fields.js';

interface SealedBox {
  seal(message: Uint8Array, publicKey: Uint8Array): Uint8Array;
}

/** Seals each value as a page expects that sent `_ek_`: JSON in a NaCl sealed box, in base64. */
export function sealToBrowser(values: Fields, browserKey: string): Fields {
  // The package has no types, and most pages never need it.
  const box = createRequire(import.meta.url)('tweetnacl-sealedbox-js') as SealedBox;
  const key = new Uint8Array(Buffer.from(browserKey, 'base64url'));
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => {
      const sealed = box.seal(new Uint8Array(Buffer.from(JSON.stringify(value))), key);
      return [name, Buffer.from(sealed).toString('base64')];
    }),
  );
}

import { createCipheriv, createHmac, randomBytes, scryptSync } from 'node:crypto';

/** Encrypts as release 0.1 did, by the layout in docs/backups.md, with a cheap scrypt. */
export function inOldEnvelope(bytes: Buffer, passphrase: string, cost = 4): Buffer {
  const salt = randomBytes(16);
  const preamble = Buffer.concat([Buffer.from('POSTERN-ENC'), Buffer.of(1, cost), salt]);
  const keys = scryptSync(passphrase.normalize('NFC'), salt, 64, { N: 2 ** cost, r: 8, p: 1 });
  const parts = [preamble, createHmac('sha256', keys.subarray(32)).update(preamble).digest()];
  const count = Math.max(1, Math.ceil(bytes.length / 65_536));
  for (let index = 0; index < count; index++) {
    const nonce = Buffer.alloc(12);
    nonce.writeUInt32BE(index, 7);
    nonce[11] = index === count - 1 ? 1 : 0;
    const cipher = createCipheriv('aes-256-gcm', keys.subarray(0, 32), nonce);
    const block = bytes.subarray(index * 65_536, (index + 1) * 65_536);
    parts.push(cipher.update(block), cipher.final(), cipher.getAuthTag());
  }
  return Buffer.concat(parts);
}

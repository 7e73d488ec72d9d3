/** Reads what release 0.1 encrypted, which no library knows. docs/backups.md gives the layout. */
import { createDecipheriv, createHmac, scryptSync } from 'node:crypto';
import { damaged, wrongPassphrase } from './archive-errors.js';

export const OLD_MAGIC = 'POSTERN-ENC\x01';

const HEADER_BYTES = 61;
const TAG_BYTES = 16;
const BLOCK_BYTES = 65_536 + TAG_BYTES;
/** scrypt's log2 N: 1 GiB. */
const MAX_COST = 20;

function keyOf(header: Buffer, passphrase: string): Buffer {
  const cost = header[OLD_MAGIC.length]!;
  if (!cost || cost > MAX_COST) throw damaged('its header is not valid');
  const [preamble, N] = [header.subarray(0, -32), 2 ** cost];
  const keys = scryptSync(passphrase, preamble.subarray(-16), 64, { N, maxmem: 2048 * N + 65_536 });
  const mac = createHmac('sha256', keys.subarray(32)).update(preamble).digest();
  if (!mac.equals(header.subarray(-32))) throw wrongPassphrase();
  return keys.subarray(0, 32);
}

/** The number and the mark of the last block stop blocks from being moved or cut off. */
function openBlock(key: Buffer, block: Buffer, index: number, isLast: boolean): Buffer {
  const nonce = Buffer.alloc(12);
  nonce.writeUIntBE(index, 5, 6);
  nonce[11] = +isLast;
  const decipher = createDecipheriv('aes-256-gcm', key, nonce);
  decipher.setAuthTag(block.subarray(-TAG_BYTES));
  try {
    return Buffer.concat([decipher.update(block.subarray(0, -TAG_BYTES)), decipher.final()]);
  } catch {
    throw damaged(`block ${index + 1} has been changed or cut`);
  }
}

/** Yields only what has been authenticated. */
export async function* decryptOld(
  source: AsyncIterable<Buffer>,
  passphrase: string,
): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  let key: Buffer | undefined;
  let index = 0;
  for await (const chunk of source) {
    rest = Buffer.concat([rest, chunk]);
    if (!key && rest.length > HEADER_BYTES) {
      key = keyOf(rest.subarray(0, HEADER_BYTES), passphrase.normalize('NFC'));
      rest = rest.subarray(HEADER_BYTES);
    }
    for (; rest.length > BLOCK_BYTES; rest = rest.subarray(BLOCK_BYTES))
      yield openBlock(key!, rest.subarray(0, BLOCK_BYTES), index++, false);
  }
  if (!key || rest.length < TAG_BYTES) throw damaged('it ends too early');
  yield openBlock(key, rest, index, true);
}

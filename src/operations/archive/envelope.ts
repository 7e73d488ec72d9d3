/** Encryption of a stream under a passphrase. docs/backups.md gives the layout. */
import { createCipheriv, createDecipheriv, createHmac, randomBytes, scrypt } from 'node:crypto';
import { Refusal } from '../../platform/errors/refusal.js';
import { damaged, tooNew } from './archive-errors.js';

export const MAGIC = Buffer.from('POSTERN-ENC');

const VERSION = 1;
const SALT_BYTES = 16;
const PREAMBLE_BYTES = MAGIC.length + 2 + SALT_BYTES;
const HEADER_BYTES = PREAMBLE_BYTES + 32;
const BLOCK_BYTES = 65_536;
const TAG_BYTES = 16;
/** scrypt's log2 N: 128 MiB. A header may ask for up to 1 GiB. */
const COST = 17;
const MAX_COST = 20;

/** The cipher's key, and the header, whose MAC tells a wrong passphrase from a damaged block. */
async function derive(passphrase: string, preamble: Buffer) {
  const N = 2 ** preamble[MAGIC.length + 1]!;
  const options = { N, r: 8, p: 1, maxmem: 2048 * N + 65_536 };
  const keys = await new Promise<Buffer>((resolve, reject) =>
    scrypt(
      passphrase.normalize('NFC'),
      preamble.subarray(-SALT_BYTES),
      64,
      options,
      (error, key) => (error ? reject(error) : resolve(key)),
    ),
  );
  const mac = createHmac('sha256', keys.subarray(32)).update(preamble).digest();
  return { key: keys.subarray(0, 32), header: Buffer.concat([preamble, mac]) };
}

/** The number and the mark of the last block stop blocks from being moved or cut off. */
function nonceOf(index: number, isLast: boolean): Buffer {
  const nonce = Buffer.alloc(12);
  nonce.writeUIntBE(index, 5, 6);
  nonce[11] = +isLast;
  return nonce;
}

/** Cuts a stream into blocks of `size`, after one of `first`. Only the last may be shorter. */
async function* blocksOf(source: AsyncIterable<Buffer>, size: number, first = size) {
  let rest = Buffer.alloc(0);
  let wanted = first;
  for await (const chunk of source) {
    rest = Buffer.concat([rest, chunk]);
    for (; rest.length > wanted; wanted = size) {
      yield { block: rest.subarray(0, wanted), isLast: false };
      rest = rest.subarray(wanted);
    }
  }
  yield { block: rest, isLast: true };
}

export async function* encrypt(
  source: AsyncIterable<Buffer>,
  passphrase: string,
  cost = COST,
): AsyncGenerator<Buffer> {
  const preamble = Buffer.concat([MAGIC, Buffer.of(VERSION, cost), randomBytes(SALT_BYTES)]);
  const { key, header } = await derive(passphrase, preamble);
  yield header;
  let index = 0;
  for await (const { block, isLast } of blocksOf(source, BLOCK_BYTES)) {
    const cipher = createCipheriv('aes-256-gcm', key, nonceOf(index++, isLast));
    yield Buffer.concat([cipher.update(block), cipher.final(), cipher.getAuthTag()]);
  }
}

async function keyOf(header: Buffer, passphrase: string): Promise<Buffer> {
  const [version, cost] = header.subarray(MAGIC.length);
  if (version! > VERSION) throw tooNew(`encryption format ${version}`);
  if (!cost || cost > MAX_COST) throw damaged('its header is not valid');
  const derived = await derive(passphrase, header.subarray(0, PREAMBLE_BYTES));
  if (derived.header.equals(header)) return derived.key;
  throw new Refusal('invalid', "The passphrase is wrong, or the archive's header is damaged.");
}

/** Yields only what has been authenticated. */
export async function* decrypt(
  source: AsyncIterable<Buffer>,
  passphrase: string,
): AsyncGenerator<Buffer> {
  let key: Buffer | undefined;
  let index = 0;
  for await (const { block, isLast } of blocksOf(source, BLOCK_BYTES + TAG_BYTES, HEADER_BYTES)) {
    if (isLast && (!key || block.length < TAG_BYTES)) throw damaged('it ends too early');
    if (!key) {
      key = await keyOf(block, passphrase);
      continue;
    }
    const decipher = createDecipheriv('aes-256-gcm', key, nonceOf(index++, isLast));
    decipher.setAuthTag(block.subarray(-TAG_BYTES));
    const text = decipher.update(block.subarray(0, -TAG_BYTES));
    try {
      decipher.final();
    } catch {
      throw damaged(`block ${index} has been changed or cut`);
    }
    yield text;
  }
}

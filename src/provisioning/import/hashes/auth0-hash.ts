import type { ForeignHash } from '../../../users/passwords/foreign/foreign-hash.js';
import type { Fields } from '../reading/fields.js';
import { BadHash, fromBase64, fromHex, fromText, ofLength, UNKNOWN_KIND } from './encoded.js';
import { parseHashString } from './hash-string.js';

const DECODERS = new Map(Object.entries({ base64: fromBase64, hex: fromHex, utf8: fromText }));
const PASSWORD_ENCODINGS = new Map<string, ForeignHash['encoding']>([
  ['utf8', undefined],
  ['ascii', 'latin1'],
  ['latin1', 'latin1'],
  ['binary', 'latin1'],
  ['ucs2', 'utf16le'],
  ['utf16le', 'utf16le'],
]);

function decode(part: Fields, usual: string): string {
  const decoder = DECODERS.get(part.text('encoding') ?? usual);
  if (!decoder) throw new BadHash('is malformed: an encoding is missing or unknown');
  // Spaces in a salt count.
  const value = part.raw('value');
  return decoder(typeof value === 'string' ? value : part.text('value'));
}

/** Auth0's `custom_password_hash`. */
export function parseCustomHash(custom: Fields): ForeignHash {
  const typedAs = custom.inner('password').text('encoding') ?? 'utf8';
  if (!PASSWORD_ENCODINGS.has(typedAs))
    throw new BadHash('is malformed: password.encoding is unknown');
  const encoding = PASSWORD_ENCODINGS.get(typedAs);
  const hash = custom.inner('hash');
  const salt = decode(custom.inner('salt'), 'utf8');
  const salted =
    custom.inner('salt').text('position') === 'suffix' ? { after: salt } : { before: salt };
  const algorithm = custom.text('algorithm')?.toLowerCase();

  switch (algorithm) {
    case 'argon2':
    case 'pbkdf2':
    case 'ldap':
      return { ...parseHashString(hash.text('value') ?? ''), encoding };
    case 'bcrypt':
      return { scheme: 'bcrypt', hash: hash.text('value') ?? '', encoding, ...salted };
    case 'scrypt':
      return {
        scheme: 'scrypt',
        cost: custom.number('cost') ?? 16_384,
        blockSize: custom.number('blockSize') ?? 8,
        lanes: custom.number('parallelization') ?? 1,
        salt,
        hash: ofLength(decode(hash, ''), custom.number('keylen') ?? 0),
        encoding,
      };
    case 'hmac': {
      const key = decode(hash.inner('key'), 'utf8');
      return {
        scheme: 'hmac',
        digest: hash.text('digest') ?? '',
        key,
        hash: decode(hash, ''),
        encoding,
        ...salted,
      };
    }
    case undefined:
      throw new BadHash(UNKNOWN_KIND);
    default:
      return { scheme: 'digest', digest: algorithm, hash: decode(hash, ''), encoding, ...salted };
  }
}

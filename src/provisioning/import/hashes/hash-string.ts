import type { ForeignHash } from '../../../users/passwords/foreign/foreign-hash.js';
import type { Credential } from '../records.js';
import {
  BadHash,
  checkedHash,
  fromBase64,
  fromHex,
  fromText,
  ofLength,
  UNKNOWN_KIND,
} from './encoded.js';

const SIZES: Record<string, number> = { md5: 16, sha1: 20, sha256: 32, sha384: 48, sha512: 64 };

type Form = [pattern: RegExp, read: (...parts: string[]) => ForeignHash];

const pbkdf2 = (digest: string, rounds: string, salt: string, hash: string): ForeignHash => ({
  scheme: 'pbkdf2',
  digest,
  rounds: Number(rounds),
  salt,
  hash,
});
const scrypt = (cost: number, r: string, p: string, salt: string, hash: string): ForeignHash => ({
  scheme: 'scrypt',
  cost,
  blockSize: Number(r),
  lanes: Number(p),
  salt,
  hash,
});

function argon2(
  type: string,
  version: string,
  parameters: string,
  salt: string,
  hash: string,
): ForeignHash {
  const values = new URLSearchParams(parameters.replaceAll(',', '&'));
  return {
    scheme: 'argon2',
    type,
    version: Number(version || 16),
    kibibytes: Number(values.get('m')),
    passes: Number(values.get('t')),
    lanes: Number(values.get('p')),
    salt: fromBase64(salt),
    hash: fromBase64(hash),
  };
}

/** RFC 2307: the digest of password and salt, followed by the salt. */
function ldap(name: string, value: string): ForeignHash {
  const digest = name.toLowerCase().replace(/^sha$/, 'sha1');
  const bytes = Buffer.from(fromBase64(value), 'base64');
  const size = SIZES[digest];
  return {
    scheme: 'digest',
    digest,
    hash: bytes.toString('base64', 0, size),
    after: bytes.toString('base64', size),
  };
}

const FORMS: Form[] = [
  [/^(?:bcrypt\$|\{bcrypt\})?(\$2.*)$/, (hash) => ({ scheme: 'bcrypt', hash })],
  [
    /^(?:argon2|\{argon2\})?\$argon2(id|i|d)\$(?:v=(\d+)\$)?((?:[mtp]=\d+,?){3})\$([^$]+)\$([^$]+)$/i,
    argon2,
  ],
  [/^\{S?(MD5|SHA|SHA256|SHA384|SHA512)\}(.+)$/i, ldap],
  // Auth0 names its parameters, and passlib does not.
  [
    /^\$pbkdf2-(\w+)\$(?=[il]=|\$)(?:i=(\d+),?)?(?:l=(\d+))?\$([^$]+)\$([^$]+)$/,
    (digest, i, l, salt, hash) =>
      pbkdf2(
        digest,
        i || '100000',
        fromBase64(salt),
        l ? ofLength(fromBase64(hash), Number(l)) : fromBase64(hash),
      ),
  ],
  [
    /^\$pbkdf2(?:-(\w+))?\$(\d+)\$([^$]*)\$([^$]+)$/,
    (digest, rounds, salt, hash) =>
      pbkdf2(digest || 'sha1', rounds, fromBase64(salt), fromBase64(hash)),
  ],
  [
    /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]*)\$([^$]+)$/,
    (ln, r, p, salt, hash) => scrypt(2 ** Number(ln), r, p, fromBase64(salt), fromBase64(hash)),
  ],
  // Django's, whose salts are text.
  [/^bcrypt_sha256\$(.*)$/, (hash) => ({ scheme: 'bcrypt', hash, ofSha256: true })],
  [
    /^pbkdf2_(sha1|sha256|sha512)\$(\d+)\$([^$]+)\$([^$]+)$/,
    (digest, rounds, salt, hash) =>
      pbkdf2(digest, rounds, fromText(salt), ofLength(fromBase64(hash), SIZES[digest]!)),
  ],
  [
    /^scrypt\$(\d+)\$([^$]+)\$(\d+)\$(\d+)\$([^$]+)$/,
    (cost, salt, r, p, hash) =>
      scrypt(Number(cost), r, p, fromText(salt), ofLength(fromBase64(hash), 64)),
  ],
  [
    /^(md5|sha1)\$([^$]*)\$([^$]+)$/,
    (digest, salt, hash) => ({
      scheme: 'digest',
      digest,
      before: fromText(salt),
      hash: fromHex(hash),
    }),
  ],
];

/** A hash that names its own algorithm. */
export function parseHashString(text: string): ForeignHash {
  for (const [pattern, read] of FORMS) {
    const parts = pattern.exec(text)?.slice(1);
    if (parts) return read(...parts.map((part: string | undefined) => part ?? ''));
  }
  if (/^[\da-f]{32,}$/i.test(text))
    throw new BadHash('is a bare digest, which names neither its algorithm nor its salt');
  throw new BadHash(`is malformed, or ${UNKNOWN_KIND}`);
}

/** Django, like /etc/shadow, marks an account without a password by `!`. */
export function hashCredential(text: string | undefined): Credential | undefined {
  return text === undefined || text.startsWith('!')
    ? undefined
    : checkedHash(() => parseHashString(text));
}

/** Taken for a password, a hash would become one. So whatever may be a hash counts as a hash. */
export function mayBeHash(text: string): boolean {
  return /^(\$[\w-]+\$|\{[\w-]+\}|(pbkdf2|argon2|bcrypt|scrypt|md5|sha\d+|crypt)[\w:]*\$|[\da-f]{32,}$|[!*]?[\w+/.$:=-]{40,}$|[\w+/]{22,}=+$|[!*]+$)/i.test(
    text,
  );
}

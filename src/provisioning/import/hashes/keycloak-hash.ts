import type { ForeignHash } from '../../../users/passwords/foreign/foreign-hash.js';
import type { Fields } from '../reading/fields.js';
import { BadHash, fromBase64, ofLength, UNKNOWN_KIND } from './encoded.js';

/** A password credential, with its JSON within strings or in the older, flat form. */
export function parseKeycloakHash(credential: Fields): ForeignHash {
  const isFlat = credential.raw('secretData') === undefined;
  const secret = isFlat ? credential : credential.inner('secretData');
  const data = isFlat ? credential : credential.inner('credentialData');
  const value = secret.text(isFlat ? 'hashedSaltedValue' : 'value') ?? '';
  const algorithm = data.text('algorithm') ?? '';
  if (algorithm === 'bcrypt') return { scheme: 'bcrypt', hash: value };

  const rounds = data.number('hashIterations') ?? 0;
  const pbkdf2 = /^pbkdf2(?:-(sha256|sha512))?$/.exec(algorithm);
  if (!pbkdf2 && algorithm !== 'argon2') throw new BadHash(UNKNOWN_KIND);
  const [salt, hash] = [fromBase64(secret.text('salt')), fromBase64(value)];
  if (pbkdf2) return { scheme: 'pbkdf2', digest: pbkdf2[1] ?? 'sha1', rounds, salt, hash };

  const parameter = (name: string) => data.inner('additionalParameters').texts(name)[0];
  return {
    scheme: 'argon2',
    type: parameter('type') ?? 'id',
    version: parameter('version') === '1.0' ? 16 : 19,
    kibibytes: Number(parameter('memory') ?? 7168),
    passes: rounds,
    lanes: Number(parameter('parallelism') ?? 1),
    salt,
    hash: ofLength(hash, Number(parameter('hashLength') ?? 32)),
  };
}

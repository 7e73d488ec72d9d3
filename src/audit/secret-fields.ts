const SECRET_WORD =
  /\b(secrets?|pass(word|phrase|code)s?|passwd|pwd|pin|hash|sealed|credentials?)\b/;
/** `accessToken` and `apiKey` are secrets; `tokenFormat` and `keyId` are not. */
const SECRET_ENDING = /(tokens?|key|\bcodes|\bsignature|\bsig)$/;
/** RFC 7518 §6: the private members of a JSON Web Key. */
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k'];
const MASK = '[secret]';

function hasSecretName(name: string): boolean {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^a-z]+/gi, ' ')
    .trim()
    .toLowerCase();
  return SECRET_WORD.test(words) || SECRET_ENDING.test(words);
}

/** Bytes are always a secret or its digest. A switch such as `mustChangePassword` never is. */
export function isSecret(name: string, value: unknown): boolean {
  if (value === null || value === undefined || typeof value === 'boolean') return false;
  return value instanceof Uint8Array || hasSecretName(name);
}

/** In an address, masks the credentials before the host and the parameters named like secrets. */
function maskAddress(text: string): string {
  if (!/^[a-z][a-z\d+.-]*:\/\//i.test(text)) return text;
  return text
    .replace(/^([^/]+\/\/)[^/?#]*@/, `$1${MASK}@`)
    .replace(/([?&#])([^?&#=]+)=[^&#]*/g, (whole, mark: string, name: string) =>
      hasSecretName(name) ? `${mark}${name}=${MASK}` : whole,
    );
}

/** The value as JSON has it, with the secrets inside it masked. */
export function withoutSecrets(value: unknown): unknown {
  if (value instanceof Date) return value.toJSON();
  if (value instanceof Uint8Array) return MASK;
  if (typeof value === 'string') return maskAddress(value.toWellFormed());
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value ?? null;
  const isPrivate = (name: string) => 'kty' in value && PRIVATE_MEMBERS.includes(name);
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [
      name,
      isSecret(name, item) || isPrivate(name) ? MASK : withoutSecrets(item),
    ]),
  );
}

export const MAX_REDACTED_LENGTH = 800;
export const HIDDEN = '[hidden]';

/** Postern's prefixed secrets, JWTs, and anything else as long and unbroken as a code. */
const SECRET = /(postern_[a-z]+_|whsec_)[\w+/=-]*|eyJ[\w.-]{10,}|[\w-]{40,}/g;
const URL_CREDENTIALS = /\/\/[^/\s]*@/g;
const URL_PARAMETER = /([?&#][^=?&#\s]*=)[^&#\s"]*/g;

/**
 * A caller's text, fit to be logged or stored. An app can put a secret into any parameter by mistake, so
 * what looks like one is kept only if it is part of the client's own settings, `registered`.
 */
export function redact(text: string, registered: readonly string[] = []): string {
  const isKnown = (part: string) => registered.some((value) => value.includes(part));
  return text
    .slice(0, 2 * MAX_REDACTED_LENGTH)
    .replace(URL_CREDENTIALS, `//${HIDDEN}@`)
    .replace(URL_PARAMETER, (pair, name: string) => (isKnown(pair) ? pair : name + HIDDEN))
    .replace(SECRET, (secret) => (isKnown(secret) ? secret : HIDDEN))
    .slice(0, MAX_REDACTED_LENGTH)
    .replaceAll('\0', '')
    .toWellFormed();
}

import { Refusal } from '../../platform/errors/refusal.js';
import { parseJson } from '../../platform/http/body-parsers.js';
import { isRecord } from '../../platform/http/parameters.js';

const MAX_ID_LENGTH = 1400;
const TRANSPORTS = ['ble', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];

/** What a browser's authenticator sent. Only the parts named here have been looked at. */
export interface PasskeyAnswer {
  credential: { id: string };
  challenge: string;
  userHandle: unknown;
  transports: string[];
}

export function badPasskey(reason: string): Refusal {
  return new Refusal('invalid', 'factor.passkey_refused', { reason });
}

function objectOf(json: string): Record<string, unknown> {
  const value = parseJson(json);
  if (!isRecord(value)) throw badPasskey('the answer is not an object');
  return value;
}

/** From WebAuthn's JSON form of a credential. */
export function readPasskeyAnswer(json: string): PasskeyAnswer {
  const credential = objectOf(json);
  const { id, response } = credential;
  const hasId = typeof id === 'string' && /^[\w-]+$/.test(id) && id.length <= MAX_ID_LENGTH;
  if (!hasId || !isRecord(response) || typeof response.clientDataJSON !== 'string')
    throw badPasskey('the answer is incomplete');
  const { challenge } = objectOf(Buffer.from(response.clientDataJSON, 'base64url').toString());
  if (typeof challenge !== 'string') throw badPasskey('the answer names no challenge');
  const { transports, userHandle } = response;
  return {
    credential: { ...credential, id },
    challenge,
    userHandle,
    transports: TRANSPORTS.filter((name) => Array.isArray(transports) && transports.includes(name)),
  };
}

import { say, type Wording } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { jsonProblem, nameProblem } from '../json.js';
import { MAX_KEY_LENGTH, MAX_VALUE_BYTES, MAX_VALUE_DEPTH } from '../limits.js';

/** The input that a refusal blames. The API and the account pages name theirs differently. */
export type FieldOf = (part: 'key' | 'value', key: string) => string;

function keyProblem(key: string): Wording | undefined {
  if (key.trim() !== '' && key.length <= MAX_KEY_LENGTH && !/\p{Cc}/u.test(key))
    return nameProblem(key);
  return say('preference.key_form', { count: MAX_KEY_LENGTH });
}

export function checkAtom(key: string, value: unknown, fieldOf: FieldOf): void {
  const ofKey = keyProblem(key);
  if (ofKey)
    throw Refusal.field(fieldOf('key', key.slice(0, MAX_KEY_LENGTH).toWellFormed()), ofKey);
  const ofValue = jsonProblem(value, MAX_VALUE_DEPTH, MAX_VALUE_BYTES);
  if (ofValue) throw Refusal.field(fieldOf('value', key), ofValue);
}

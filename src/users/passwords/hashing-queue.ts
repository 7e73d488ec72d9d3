import { Turns } from '../../platform/turns.js';

/** Node has four threads for hashing, signing and files together. Passwords may take three. */
const turns = new Turns(3);

/** Runs `work` in its turn, so that a burst of sign-ins never holds up the signing of tokens. */
export function inTurn<T>(work: () => Promise<T>): Promise<T> {
  return turns.take(work);
}

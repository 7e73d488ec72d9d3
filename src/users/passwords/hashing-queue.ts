/** Node has four threads for hashing, signing and files together. Passwords may take three. */
const THREADS = 3;

let running = 0;
const waiting: (() => void)[] = [];

/** Runs `work` in its turn, so that a burst of sign-ins never holds up the signing of tokens. */
export async function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (running < THREADS) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}

import { setFlagsFromString } from 'node:v8';

/**
 * Nearly all that a start allocates stays, which V8 answers by growing its young generation to
 * 32 MB. That is put off until requests need it.
 */
export async function withSmallHeap<T>(start: () => Promise<T>): Promise<T> {
  setFlagsFromString('--semi-space-growth-factor=1');
  try {
    return await start();
  } finally {
    setFlagsFromString('--semi-space-growth-factor=2');
  }
}

/** On a machine with much memory, V8 would let garbage grow to several times what is in use. */
export function collectSooner(): void {
  setFlagsFromString('--heap-growing-percent=25');
}

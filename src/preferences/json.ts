import { isStorable } from '../platform/http/parameters.js';
import { phrase } from '../platform/translations/translate.js';

/** Why a value cannot be stored and handed to apps as it is, if it cannot. */
export function jsonProblem(
  value: unknown,
  maxDepth: number,
  maxBytes: number,
): string | undefined {
  const problemOf = (inner: unknown, depth: number): string | undefined => {
    if (typeof inner === 'string' && !isStorable(inner))
      return phrase('Text must be Unicode without NUL.');
    if (typeof inner === 'number' && !Number.isFinite(inner))
      return phrase('A number is too large.');
    if (typeof inner !== 'object' || inner === null) return undefined;
    if (depth === maxDepth)
      return phrase('Lists and objects can be nested at most {count} deep.', { count: maxDepth });
    for (const [key, item] of Object.entries(inner)) {
      const problem = nameProblem(key) ?? problemOf(item, depth + 1);
      if (problem) return problem;
    }
    return undefined;
  };
  const problem = problemOf(value, 0);
  if (problem || Buffer.byteLength(JSON.stringify(value)) <= maxBytes) return problem;
  return phrase('The value must be at most {count} bytes as JSON.', { count: maxBytes });
}

/** `__proto__` is harmless here, but not in an app that copies what it reads into an object. */
export function nameProblem(name: string): string | undefined {
  if (name === '__proto__') return phrase('The name __proto__ is reserved.');
  return isStorable(name) ? undefined : phrase('Text must be Unicode without NUL.');
}

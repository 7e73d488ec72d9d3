import { say, type Wording } from '../platform/errors/message.js';
import { isStorable } from '../platform/http/parameters.js';

/** Why a value cannot be stored and handed to apps as it is, if it cannot. */
export function jsonProblem(
  value: unknown,
  maxDepth: number,
  maxBytes: number,
): Wording | undefined {
  const problemOf = (inner: unknown, depth: number): Wording | undefined => {
    if (typeof inner === 'string' && !isStorable(inner)) return 'preference.unicode';
    if (typeof inner === 'number' && !Number.isFinite(inner)) return 'preference.huge_number';
    if (typeof inner !== 'object' || inner === null) return undefined;
    if (depth === maxDepth) return say('preference.too_deep', { count: maxDepth });
    for (const [key, item] of Object.entries(inner)) {
      const problem = nameProblem(key) ?? problemOf(item, depth + 1);
      if (problem) return problem;
    }
    return undefined;
  };
  const problem = problemOf(value, 0);
  if (problem || Buffer.byteLength(JSON.stringify(value)) <= maxBytes) return problem;
  return say('preference.too_large', { count: maxBytes });
}

/** `__proto__` is harmless here, but not in an app that copies what it reads into an object. */
export function nameProblem(name: string): Wording | undefined {
  if (name === '__proto__') return 'preference.reserved_name';
  return isStorable(name) ? undefined : 'preference.unicode';
}

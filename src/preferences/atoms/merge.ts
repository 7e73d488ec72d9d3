import { isRecord } from '../../platform/http/parameters.js';

/** RFC 7396: objects merge key by key, null removes a key, and anything else replaces. */
export function merge(stored: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  // In a Map, `constructor` is a key like any other.
  const merged = new Map(isRecord(stored) ? Object.entries(stored) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, merge(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

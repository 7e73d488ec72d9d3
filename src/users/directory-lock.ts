import type { EntityManager } from 'typeorm';
import { lock } from '../platform/database/database.js';

/**
 * Attributes, rules and the shape of the groups change one at a time, and not while a user or a
 * membership does. So no change to a user misses a rule that is being added, or the other way round.
 */
export function lockDirectory(
  tx: EntityManager,
  purpose: 'to change' | 'to rely on',
): Promise<void> {
  return lock(tx, 'directory', { shared: purpose === 'to rely on' });
}

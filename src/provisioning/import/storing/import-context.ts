import type { EntityManager } from 'typeorm';
import type { Actor } from '../../../access/actor.js';
import type { Report } from '../report.js';

export interface ImportOptions {
  dryRun?: boolean;
  /** Put before each `sub`, for a second source whose ids are the first one's too. */
  subPrefix?: string;
  /** Gives a password to users who are here already and have none. */
  setPasswords?: boolean;
  /** For files that are not Unicode. */
  encoding?: string;
}

/** What the steps of one import share. */
export interface ImportContext extends ImportOptions {
  tx: EntityManager;
  actor: Actor;
  report: Report;
}

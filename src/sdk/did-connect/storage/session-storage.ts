import type { SessionRecord, Status } from './session-record.js';

/** What must hold for a change to be made. Anything left out is not compared. */
export interface Expected {
  statuses?: readonly Status[];
  step?: number;
  challenge?: string | null;
  released?: boolean;
  expiresAfter?: Date;
}

/** `values` is merged into those stored. Every other field replaces the stored one. */
export type Change = Partial<Omit<SessionRecord, 'token' | 'action' | 'expiresAt'>>;

export interface SessionStorage {
  create(record: SessionRecord): Promise<void>;
  read(token: string): Promise<SessionRecord | undefined>;
  /** Compares and changes in one atomic step. Gives the new record, or nothing if none matched. */
  update(token: string, expected: Expected, change: Change): Promise<SessionRecord | undefined>;
  /** The live sessions of an action that expired by `time`, oldest first. */
  overdue(action: string, time: Date, limit: number): Promise<SessionRecord[]>;
  /** Deletes ended sessions that expired before `ended`, and any that did before `abandoned`. */
  purge(ended: Date, abandoned: Date): Promise<void>;
}

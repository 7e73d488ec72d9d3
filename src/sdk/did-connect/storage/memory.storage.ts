import { isLive, type SessionRecord } from './session-record.js';
import type { Change, Expected, SessionStorage } from './session-storage.js';

function matches(record: SessionRecord, expected: Expected): boolean {
  const { statuses, expiresAfter } = expected;
  const exact = ['step', 'challenge', 'released'] as const;
  return (
    exact.every((name) => expected[name] === undefined || expected[name] === record[name]) &&
    (!statuses || statuses.includes(record.status)) &&
    (!expiresAfter || record.expiresAt > expiresAfter)
  );
}

/** Through JSON, so that what works here works in a database too. */
function copyOf(record: SessionRecord): SessionRecord {
  const copy = JSON.parse(JSON.stringify(record)) as SessionRecord;
  return { ...copy, expiresAt: new Date(record.expiresAt) };
}

/** For one process: its sessions end with it. */
export class MemoryStorage implements SessionStorage {
  readonly #records = new Map<string, SessionRecord>();

  async create(record: SessionRecord): Promise<void> {
    if (this.#records.has(record.token)) throw new Error('The session exists already.');
    this.#records.set(record.token, copyOf(record));
  }

  async read(token: string): Promise<SessionRecord | undefined> {
    const record = this.#records.get(token);
    return record && copyOf(record);
  }

  async update(
    token: string,
    expected: Expected,
    change: Change,
  ): Promise<SessionRecord | undefined> {
    const record = this.#records.get(token);
    if (!record || !matches(record, expected)) return undefined;
    const changed = { ...record, ...change, values: { ...record.values, ...change.values } };
    this.#records.set(token, copyOf(changed));
    return copyOf(changed);
  }

  async overdue(action: string, time: Date, limit: number): Promise<SessionRecord[]> {
    return [...this.#records.values()]
      .filter((record) => record.action === action && isLive(record) && record.expiresAt <= time)
      .toSorted((one, other) => one.expiresAt.getTime() - other.expiresAt.getTime())
      .slice(0, limit)
      .map(copyOf);
  }

  async purge(ended: Date, abandoned: Date): Promise<void> {
    for (const [token, record] of this.#records) {
      if (record.expiresAt < (isLive(record) ? abandoned : ended)) this.#records.delete(token);
    }
  }
}

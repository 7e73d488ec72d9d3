/** Where a record is. */
export interface Place {
  file: string;
  line?: number;
}

export interface Problem extends Place {
  /** The user name, address or client id, where the record has one. */
  name?: string;
  /** `exists`: skipped, since it is here already. `warning`: imported, but not all of it. */
  kind: 'skipped' | 'exists' | 'warning' | 'note';
  message: string;
}

/** One record cannot be imported. The message never quotes a hash or a secret. */
export class BadRecord extends Error {}

export interface Summary {
  /** Users and clients. */
  imported: number;
  skipped: number;
  dryRun: boolean;
  users: { imported: number; skipped: number; withoutPassword: number; passwordsSet: number };
  clients: { imported: number; skipped: number };
  /** What was added for them. */
  created: { groups: number; roles: number; scopes: number };
  files: { file: string; source: string }[];
}

/** Counts what an import does. Problems are passed on, since there may be one for every record. */
export class Report {
  readonly users = { imported: 0, skipped: 0, withoutPassword: 0, passwordsSet: 0 };
  readonly clients = { imported: 0, skipped: 0 };
  readonly created = { groups: 0, roles: 0, scopes: 0 };
  readonly files: Summary['files'] = [];

  constructor(private readonly onProblem: (problem: Problem) => void) {}

  add(
    kind: Problem['kind'],
    { file, line }: Place,
    name: string | undefined,
    message: string,
  ): void {
    this.onProblem({ file, line, name: name?.slice(0, 254), kind, message });
  }

  note(place: Place, message: string): void {
    this.add('note', place, undefined, message);
  }

  summary(dryRun: boolean): Summary {
    const { users, clients, created, files } = this;
    const imported = users.imported + clients.imported;
    const skipped = users.skipped + clients.skipped;
    return { imported, skipped, dryRun, users, clients, created, files };
  }
}

export function placeInWords({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function summaryInWords({ dryRun, users, clients, created, skipped }: Summary): string {
  const { groups, roles, scopes } = created;
  const also = Object.entries({ group: groups, role: roles, scope: scopes })
    .filter(([, count]) => count > 0)
    .map(([noun, count]) => counted(count, `new ${noun}`));
  return [
    `${dryRun ? 'Would import' : 'Imported'} ${counted(users.imported, 'user')} and ${counted(clients.imported, 'client')}${also.length > 0 ? `, with ${also.join(', ')}` : ''}.`,
    skipped > 0 && `${dryRun ? 'Would skip' : 'Skipped'} ${counted(skipped, 'row')}.`,
    users.withoutPassword > 0 && `Without a password: ${counted(users.withoutPassword, 'user')}.`,
    users.passwordsSet > 0 && `Given a password: ${counted(users.passwordsSet, 'existing user')}.`,
    dryRun && 'Nothing was changed.',
  ]
    .filter(Boolean)
    .join(' ');
}

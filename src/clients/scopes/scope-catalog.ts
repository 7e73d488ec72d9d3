import type { Scope } from './scope.entity.js';

export const ADMIN_SCOPES = ['read:admin', 'write:admin'];

/** Every scope, as of one revision. */
export class ScopeCatalog {
  private readonly byName: Map<string, Scope>;

  constructor(
    readonly scopes: readonly Scope[],
    readonly revision: number,
  ) {
    this.byName = new Map(scopes.map((scope) => [scope.name, scope]));
  }

  get names(): string[] {
    return [...this.byName.keys()];
  }

  get(name: string): Scope | undefined {
    return this.byName.get(name);
  }

  /** The known ones among these scopes, with all that they imply. */
  expand(names: Iterable<string>): Set<string> {
    const found = new Set([...names].filter((name) => this.byName.has(name)));
    // A set's iterator also visits what is added on the way, and nothing twice.
    for (const name of found) {
      for (const implied of this.byName.get(name)?.implies ?? []) found.add(implied);
    }
    return found;
  }

  claimsOf(names: Iterable<string>): Set<string> {
    return new Set([...this.expand(names)].flatMap((name) => this.byName.get(name)?.claims ?? []));
  }
}

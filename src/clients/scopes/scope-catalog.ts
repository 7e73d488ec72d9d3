import type { Scope } from './scope.entity.js';

export const ADMIN_SCOPES = ['read:admin', 'write:admin'];

/** Every scope, as of one revision. */
export class ScopeCatalog {
  private readonly byName: Map<string, Scope>;
  private readonly narrowable: Set<string>;

  constructor(
    readonly scopes: readonly Scope[],
    readonly revision: number,
  ) {
    this.byName = new Map(scopes.map((scope) => [scope.name, scope]));
    this.narrowable = new Set(scopes.flatMap((scope) => scope.narrows));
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

  /** Those among `names` that narrow the scope `broad`. */
  narrowing(broad: string, names: Iterable<string>): string[] {
    return [...names].filter((name) => this.byName.get(name)?.narrows.includes(broad));
  }

  /** Whether a scope narrows others or can be narrowed, so that its meaning depends on its company. */
  isRelative(name: string): boolean {
    return this.narrowable.has(name) || Boolean(this.byName.get(name)?.narrows.length);
  }

  /**
   * `after`, less each scope that was narrowed in `before` and no longer is. A scope that has been
   * deleted counts as having narrowed, since nothing says any more that it did not.
   */
  withoutWidening(before: Iterable<string>, after: readonly string[]): string[] {
    const wasNarrowed = (broad: string) =>
      [...before].some((name) => this.byName.get(name)?.narrows.includes(broad) ?? true);
    return after.filter(
      (name) =>
        !this.narrowable.has(name) || this.narrowing(name, after).length > 0 || !wasNarrowed(name),
    );
  }

  /** What is left of these scopes, now that some may have been deleted. */
  stillKnown(names: readonly string[]): string[] {
    return this.withoutWidening(
      names,
      names.filter((name) => this.byName.has(name)),
    );
  }

  claimsOf(names: Iterable<string>): Set<string> {
    return new Set([...this.expand(names)].flatMap((name) => this.byName.get(name)?.claims ?? []));
  }
}

import type { EntityManager } from 'typeorm';
import { isReservedClientId } from '../../../clients/built-in/built-in-clients.js';
import { loginKey } from '../../../users/addresses.js';
import { type Holder, holdersOf, othersWith } from '../import.repository.js';
import type { Account } from './account.js';

/** `same` is the account that an earlier import made of this very user. */
export type Clash = { reason: string } | { same: Holder };

const PREFIX_IT = 'If these are different people, import this source with a prefix for its subs.';

/** Who has the ids and names that one batch of accounts wants. */
export class Clashes {
  private readonly byId = new Map<string, Holder>();
  private readonly byLogin = new Map<string | null, Holder>();
  /** Null for a client, and else the name of a deleted user. */
  private readonly others = new Map<string, string | null>();

  static async of(tx: EntityManager, accounts: Account[]): Promise<Clashes> {
    const clashes = new Clashes();
    const ids = accounts.map(({ id }) => id);
    const logins = accounts.flatMap(({ usernameKey, emailKey }) => [
      usernameKey,
      emailKey ?? usernameKey,
    ]);
    for (const holder of await holdersOf(tx, ids, logins)) clashes.add(holder);
    for (const { id, username } of await othersWith(tx, ids))
      if (clashes.others.get(id) !== null) clashes.others.set(id, username);
    return clashes;
  }

  /** Takes the account's id and names for it, or says who has them. */
  claim({ id, from, fields, usernameKey, emailKey }: Account): Clash | undefined {
    const [byId, byName] = [this.byId.get(id), this.byLogin.get(usernameKey)];
    const holder = byId ?? byName ?? this.byLogin.get(emailKey);
    if (holder) {
      const sameName = holder.usernameKey === usernameKey;
      const sameAddress = emailKey !== null && holder.emailKey === emailKey;
      const isSame = byId
        ? sameName || sameAddress
        : from.id === undefined && sameName && sameAddress;
      if (isSame && !holder.isNew) return { same: holder };
      const what = byId ? `sub "${id}"` : byName ? 'user name' : 'e-mail address';
      const who = holder.isNew
        ? `"${holder.username}", earlier in these files`
        : `the existing user "${holder.username}"`;
      return { reason: `The ${what} is taken by ${who}.${byId && !isSame ? ` ${PREFIX_IT}` : ''}` };
    }
    const other = this.others.get(id);
    // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
    if (other === null || isReservedClientId(id))
      return { reason: `The sub "${id}" is the id of a client.` };
    if (other !== undefined && loginKey(other) !== usernameKey)
      return {
        reason: `The sub "${id}" was that of the deleted user "${other}", and apps may still know it. ${PREFIX_IT}`,
      };
    if (other !== undefined) {
      from.disabled = true;
      from.warnings.push('This user was deleted here before, and so comes back disabled.');
    }
    this.add({ id, username: fields.username, usernameKey, emailKey, isNew: true });
    return undefined;
  }

  private add(holder: Holder): void {
    this.byId.set(holder.id, holder);
    this.byLogin.set(holder.usernameKey, holder);
    if (holder.emailKey !== null) this.byLogin.set(holder.emailKey, holder);
  }
}

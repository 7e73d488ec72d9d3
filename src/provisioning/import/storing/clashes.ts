import type { EntityManager } from 'typeorm';
import { isReservedClientId } from '../../../clients/built-in/built-in-clients.js';
import { Refusal } from '../../../platform/errors/refusal.js';
import { loginKey } from '../../../users/addresses.js';
import type { Account } from './account.js';

interface Holder {
  id: string;
  username: string;
  usernameKey: string;
  emailKey: string | null;
  hasPassword?: boolean;
  /** Added by this import. */
  isNew: boolean;
}

/** `same` is the account that an earlier import made of this very user. */
export type Clash = { reason: string } | { same: Holder };

// now() is the start of the transaction, which the import gives to all of its users.
const HOLDERS = `
  SELECT id, username, username_key AS "usernameKey", email_key AS "emailKey",
         password_hash IS NOT NULL AS "hasPassword", updated_at = now() AS "isNew"
  FROM users
  WHERE id = ANY($1) OR username_key = ANY($2) OR email_key = ANY($2)`;
const OTHERS = `
  SELECT id, NULL AS username FROM clients WHERE id = ANY($1)
  UNION ALL
  SELECT target_id, coalesce(details ->> 'username', '')
  FROM audit_events
  WHERE target_id = ANY($1) AND action = 'user.deleted'`;
// No constraint keeps a name from being another's address, or a sub from being a client id.
const CROSSED = `
  SELECT 1
  FROM users other JOIN users mine
    ON mine.username_key = other.email_key OR mine.email_key = other.username_key
  WHERE other.updated_at > now() AND mine.updated_at = now()
  UNION ALL
  SELECT 1 FROM clients JOIN users USING (id) WHERE users.updated_at = now()
  LIMIT 1`;

const PREFIX_IT = 'If these are different people, import this source with a prefix for its subs.';

export function overtaken(): Refusal {
  return new Refusal(
    'conflict',
    'Someone took one of these names while the import ran. Nothing was imported; run it again.',
  );
}

export async function requireNotOvertaken(tx: EntityManager): Promise<void> {
  if ((await tx.query<unknown[]>(CROSSED)).length > 0) throw overtaken();
}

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
    for (const holder of await tx.query<Holder[]>(HOLDERS, [ids, logins])) clashes.add(holder);
    for (const { id, username } of await tx.query<{ id: string; username: string | null }[]>(
      OTHERS,
      [ids],
    ))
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

import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { PreferenceWrite, Suppressed, Suppression, Written } from '../api/preference.dto.js';
import { DomainSchemas } from '../domains/domain-schemas.js';
import { MAX_ATOMS } from '../limits.js';
import { type Caller, PreferenceAccess } from '../preference-access.js';
import { Atom } from './atom.entity.js';
import { AtomRepository } from './atom.repository.js';
import { checkAtom, type FieldOf } from './check-atom.js';
import { merge } from './merge.js';

interface Manner {
  /** The owner's own edit: it replaces a value whole, and ends a suppression. */
  overrides: boolean;
  fieldOf: FieldOf;
}

const BY_API: Manner = { overrides: false, fieldOf: (_, key) => `preferences.${key}` };
const BY_FORM: Manner = { overrides: true, fieldOf: (part) => part };

/** Every change to atoms. A write is kept whole, or not at all. */
@Injectable()
export class PreferenceWriter {
  constructor(
    private readonly access: PreferenceAccess,
    private readonly atoms: AtomRepository,
    private readonly schemas: DomainSchemas,
  ) {}

  merge(caller: Caller, domainId: string, input: PreferenceWrite): Promise<Written> {
    return this.write(caller, domainId, input, BY_API);
  }

  set(caller: Caller, domainId: string, key: string, value: unknown): Promise<Written> {
    return this.write(caller, domainId, { preferences: { [key]: value } }, BY_FORM);
  }

  async suppress(caller: Caller, { atom_id: id, reason }: Suppression): Promise<Suppressed> {
    const permit = await this.access.of(caller);
    return this.atoms.change(caller.id, async (tx) => {
      const atom = await tx.findOneBy(Atom, { id, userId: caller.id });
      if (!atom) throw Refusal.notFound('atom', id);
      permit.open('write', atom.domainId);
      const suppressedAt = atom.suppressedAt ?? new Date();
      if (!atom.suppressedAt)
        await tx.update(Atom, { id }, { suppressedAt, suppressionReason: reason ?? null });
      return { atom_id: id, status: 'suppressed', suppressed_at: suppressedAt };
    });
  }

  /** By the owner. No schema stands in the way of that. */
  async erase(userId: string, which: { id: string } | 'all'): Promise<void> {
    await this.atoms.change(userId, (tx) =>
      tx.delete(Atom, which === 'all' ? { userId } : { userId, id: which.id }),
    );
  }

  private async write(
    caller: Caller,
    domainId: string,
    { preferences, confidence = 1, source }: PreferenceWrite,
    { overrides, fieldOf }: Manner,
  ): Promise<Written> {
    const domain = (await this.access.of(caller)).open('write', domainId);
    const given = Object.entries(preferences);
    for (const [key, value] of given) checkAtom(key, value, fieldOf);
    const place = { userId: caller.id, domainId };

    return this.atoms.change(caller.id, async (tx) => {
      const stored = new Map((await tx.findBy(Atom, place)).map((atom) => [atom.key, atom]));
      const open = given.filter(([key]) => overrides || !stored.get(key)?.suppressedAt);
      const removed = open.flatMap(([key, value]) =>
        value === null && stored.has(key) ? key : [],
      );
      const values = new Map<string, unknown>();
      for (const [key, value] of open) {
        if (value === null) continue;
        values.set(key, overrides ? value : merge(stored.get(key)?.value, value));
        checkAtom(key, values.get(key), fieldOf);
      }

      const created = [...values.keys()].filter((key) => !stored.has(key)).length;
      if (stored.size + created - removed.length > MAX_ATOMS) {
        throw new Refusal('conflict', say('preference.too_many', { count: MAX_ATOMS }));
      }
      const untouched = [...stored.values()]
        .filter(
          ({ key, suppressedAt }) => !suppressedAt && !values.has(key) && !removed.includes(key),
        )
        .map(({ key, value }) => [key, value] as const);
      await this.schemas.check(domain, values, new Map(untouched), (key) => fieldOf('value', key));

      if (removed.length > 0) await tx.delete(Atom, { ...place, key: In(removed) });
      await this.atoms.put(tx, place, values, {
        confidence,
        source: source ?? (caller.clientId ? 'app' : 'user'),
        writtenBy: caller.method,
        clientId: caller.clientId ?? null,
      });
      return {
        domain: domainId,
        atoms_created: created,
        atoms_updated: values.size - created,
        atoms_removed: removed.length,
        atoms_skipped: given.length - open.length,
      };
    });
  }
}

import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { In, Repository } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { Atom } from '../atoms/atom.entity.js';
import { AtomRepository } from '../atoms/atom.repository.js';
import { PreferenceWriter } from '../atoms/preference-writer.js';
import { SchemaRefusal } from '../domains/domain-schemas.js';
import type { Caller } from '../preference-access.js';
import { readingsOf } from './typed-value.js';

export type OwnAtom = Atom & { clientName: string | null };

/** All that is stored about a user, for that user: also who wrote it, and what is suppressed. */
@Injectable()
export class OwnPreferences {
  constructor(
    @InjectRepository(Client) private readonly clients: Repository<Client>,
    private readonly atoms: AtomRepository,
    private readonly writer: PreferenceWriter,
  ) {}

  /** Saves the first reading of `typed` that the domain takes. */
  async set(caller: Caller, domain: string, key: string, typed: string): Promise<void> {
    let refusal: Refusal | undefined;
    for (const value of readingsOf(typed)) {
      try {
        await this.writer.set(caller, domain, key, value);
        return;
      } catch (error) {
        // Only a schema's objection is a reason to read it another way.
        if (!(error instanceof SchemaRefusal)) throw refusal ?? error;
        refusal ??= error;
      }
    }
    throw refusal!;
  }

  async of(userId: string): Promise<OwnAtom[]> {
    const atoms = await this.atoms.all(userId);
    const clients = await this.clients.find({
      select: { id: true, name: true },
      where: { id: In([...new Set(atoms.flatMap(({ clientId }) => clientId ?? []))]) },
    });
    return atoms.map((atom) =>
      Object.assign(atom, {
        clientName: clients.find(({ id }) => id === atom.clientId)?.name ?? null,
      }),
    );
  }
}

import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Database } from '../../platform/database/database.js';
import type { Atom } from '../atoms/atom.entity.js';
import { AtomRepository } from '../atoms/atom.repository.js';

export type OwnAtom = Atom & { clientName: string | null };

/** All that is stored about a user, for that user: also who wrote it, and what is suppressed. */
@Injectable()
export class OwnPreferences {
  constructor(
    private readonly database: Database,
    private readonly atoms: AtomRepository,
  ) {}

  async of(userId: string): Promise<OwnAtom[]> {
    const atoms = await this.atoms.all(userId);
    const clients = await this.database.manager.find(Client, {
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

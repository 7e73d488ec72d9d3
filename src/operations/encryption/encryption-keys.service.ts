import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { OPERATOR } from '../../access/actor.js';
import type { AuditAction } from '../../audit/audit-actions.js';
import { AuditEvent } from '../../audit/audit-event.entity.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Settings } from '../../platform/config/settings.js';
import { Database, lock } from '../../platform/database/database.js';
import { OperatorError, Refusal } from '../../platform/errors/refusal.js';
import { newEncryptionKey } from '../../platform/sealing/encryption-keys.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';
import { ENCRYPTION_FILE, Sealer } from '../../platform/sealing/sealer.js';
import { SealingKey } from '../../platform/sealing/sealing-key.js';
import { checkKeysOpen, countByKey, lastExpiry, resealAll } from './encryption.repository.js';

const MAX_PASSES = 5;

export interface EncryptionKeyView {
  id: string;
  state: 'sealing' | 'opening' | 'missing';
  storedValues: number;
  /** When the last token that it may have sealed expires. Known once `reseal` has run. */
  removableFrom: string | null;
}

const idOf = (key: Buffer) => new SealingKey(key).id;

/** The steps of changing the encryption key. Every replica must take in one before the next. */
@Injectable()
export class EncryptionKeysService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly directory: KeyDirectory,
    private readonly sealer: Sealer,
    private readonly audit: AuditLog,
  ) {}

  async list(): Promise<EncryptionKeyView[]> {
    const ids = this.sealer.configured().map(idOf);
    const counts = await countByKey(this.database);
    const dates = await this.recordedDates(ids[0]!);
    return [...new Set([...ids, ...counts.keys()])].map((id, index) => {
      const storedValues = counts.get(id) ?? 0;
      const state = index === 0 ? 'sealing' : ids.includes(id) ? 'opening' : 'missing';
      return { id, state, storedValues, removableFrom: (!storedValues && dates[id]) || null };
    });
  }

  /** Last in the list, where it only opens. Where the keys are a setting, the caller gets it. */
  async add(): Promise<{ id: string; key?: string }> {
    const key = newEncryptionKey();
    const id = idOf(Buffer.from(key));
    if (this.settings.encryptionKeys) return { id, key };
    await this.change('key.encryption_added', id, (keys) => [...keys, Buffer.from(key)]);
    return { id };
  }

  use(id: string): Promise<void> {
    return this.change('key.encryption_used', id, (keys) => {
      const key = keys.find((candidate) => idOf(candidate) === id);
      if (!key) throw Refusal.notFound('encryption_key', id);
      return [key, ...keys.filter((other) => other !== key)];
    });
  }

  async reseal(): Promise<{ resealed: number; keys: EncryptionKeyView[] }> {
    const sealer = await checkKeysOpen(this.database, this.settings);
    const [current, ...others] = sealer.ids();
    let resealed = 0;
    // A row that the server changed during one pass is caught by the next.
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const counts = await countByKey(this.database);
      if (!others.some((id) => counts.has(id))) break;
      resealed += await resealAll(this.database, sealer);
    }
    // A value under an old key shows that it has sealed since the last run, so its date moves.
    const known = resealed > 0 ? {} : await this.recordedDates(current!);
    if (others.some((id) => !known[id])) {
      await this.database.transaction(async (tx) => {
        const last = await lastExpiry(tx, this.settings.accessTokenTtl);
        const dates = others.map((id) => [id, known[id] ?? last.toISOString()] as const);
        const details = { resealed, removableFrom: Object.fromEntries(dates) };
        await this.audit.record(tx, OPERATOR, 'key.resealed', current!, details);
      });
    }
    return { resealed, keys: await this.list() };
  }

  /** With `now`, the tokens that it sealed end. What is stored is never given up. */
  async remove(id: string, now = false): Promise<void> {
    const key = (await this.list()).find((view) => view.id === id && view.state !== 'missing');
    if (!key) throw Refusal.notFound('encryption_key', id);
    if (key.state === 'sealing')
      throw new OperatorError(
        'conflict',
        `The key ${id} is the one that seals. Use another first.`,
      );
    if (key.storedValues > 0 || (!now && !key.removableFrom))
      throw new OperatorError('conflict', 'Run "postern keys encryption reseal" first.');
    if (!now && Date.parse(key.removableFrom!) > Date.now())
      throw new OperatorError(
        'conflict',
        `Tokens that the key ${id} sealed may live until ${key.removableFrom}. Wait, or add --now to end them.`,
      );
    await this.change('key.encryption_removed', id, (keys) =>
      keys.filter((other, index) => index === 0 || idOf(other) !== id),
    );
  }

  /** What the last `reseal` found, unless another key has sealed since. */
  private async recordedDates(current: string): Promise<Record<string, string | undefined>> {
    const event = await this.database.manager.findOne(AuditEvent, {
      where: { action: In(['key.resealed', 'key.encryption_used']) },
      order: { id: 'DESC' },
    });
    const details = event?.details as { removableFrom?: Record<string, string> } | undefined;
    return (event?.targetId === current && details?.removableFrom) || {};
  }

  private async change(
    action: AuditAction,
    id: string,
    edit: (keys: Buffer[]) => Buffer[],
  ): Promise<void> {
    if (this.settings.encryptionKeys)
      throw new OperatorError(
        'invalid',
        'The keys come from POSTERN_ENCRYPTION_KEY. Change that list yourself: the first key seals.',
      );
    await checkKeysOpen(this.database, this.settings);
    await this.database.transaction(async (tx) => {
      await lock(tx, 'encryption keys');
      const keys = edit(this.sealer.configured());
      await this.audit.record(tx, OPERATOR, action, id);
      this.directory.replace(ENCRYPTION_FILE, `${keys.join('\n')}\n`);
    });
  }
}

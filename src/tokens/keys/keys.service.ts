import { createPublicKey, generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import { Injectable } from '@nestjs/common';
import { calculateJwkThumbprint } from 'jose';
import type { EntityManager } from 'typeorm';
import { type Actor, OPERATOR } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Settings } from '../../platform/config/settings.js';
import { Database, lock } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Periodic } from '../../platform/jobs/periodic.js';
import type { PageQuery } from '../../platform/paging/paging.dto.js';
import { decodeCursor, DEFAULT_LIMIT, type Page, pageOf } from '../../platform/paging/paging.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { secondsFromNow } from '../../platform/time.js';
import { KeyFiles, privatePem } from './key-files.js';
import { KeyRing, PRIVATE_KEY } from './key-ring.js';
import { isRotationDue, signerOf, stateOf } from './key-states.js';
import type { KeyView } from './key.dto.js';
import { SigningKey } from './signing-key.entity.js';

async function generate(): Promise<KeyObject> {
  return (await promisify(generateKeyPair)('rsa', { modulusLength: 2048 })).privateKey;
}

function ringIn(manager: EntityManager): Promise<SigningKey[]> {
  return manager.find(SigningKey, { order: { signsFrom: 'ASC', id: 'ASC' } });
}

/** Changes to the ring of signing keys. */
@Injectable()
export class KeysService {
  constructor(
    private readonly database: Database,
    private readonly ring: KeyRing,
    private readonly files: KeyFiles,
    private readonly sealer: Sealer,
    private readonly settings: Settings,
    private readonly audit: AuditLog,
    periodic: Periodic,
  ) {
    if (settings.keyRotation !== 'off')
      periodic.every(60, 'rotate the signing key', () => this.rotateIfDue());
  }

  /** Makes the first keys, takes in a key that the operator has put in `keys/`, and opens the ring. */
  prepare(): Promise<void> {
    return this.change(async (tx, ring) => {
      const isFirst = ring.length === 0;
      if (isFirst) this.sealer.createKeyIfMissing();
      const key = this.files.read() ?? (isFirst ? await generate() : undefined);
      if (key && (await this.add(tx, OPERATOR, key, isFirst))) this.files.write(key);
    });
  }

  async list(): Promise<KeyView[]> {
    const ring = await ringIn(this.database.manager);
    return ring.toReversed().map((key) => {
      const { id, algorithm, createdAt, signsFrom } = key;
      return { id, algorithm, state: stateOf(key, ring), createdAt, signsFrom };
    });
  }

  /** A key's state depends on the whole ring, so the page is cut from that. */
  async page({ cursor, limit = DEFAULT_LIMIT }: PageQuery): Promise<Page<KeyView>> {
    const keys = await this.list();
    const after = cursor && decodeCursor(cursor, /./);
    return pageOf(keys.slice(keys.findIndex(({ id }) => id === after) + 1), limit, ({ id }) => id);
  }

  async rotate(actor: Actor, now = false): Promise<KeyView> {
    const key = await generate();
    const id = await this.change((tx) => this.add(tx, actor, key, now));
    return (await this.list()).find((view) => view.id === id)!;
  }

  /** Every token that it signed is refused from now on. A signing key is replaced at once. */
  withdraw(actor: Actor, id: string): Promise<void> {
    return this.change(async (tx, ring) => {
      const key = ring.find((candidate) => candidate.id === id);
      if (!key) throw Refusal.notFound('key', id);
      if (key.withdrawnAt) return;
      if (key === signerOf(ring)) await this.add(tx, actor, await generate(), true);
      await tx.update(SigningKey, { id }, { withdrawnAt: new Date() });
      await this.audit.record(tx, actor, 'key.withdrawn', id);
    });
  }

  /** Every replica asks. The one that gets the lock first adds the key, which the others see. */
  private async rotateIfDue(): Promise<void> {
    const isDue = (ring: SigningKey[]) => isRotationDue(ring, this.settings.keyRotation);
    if (!isDue(await ringIn(this.database.manager))) return;
    const key = await generate();
    await this.change(async (tx, ring) => isDue(ring) && this.add(tx, OPERATOR, key, false));
  }

  private async change<T>(work: (tx: EntityManager, ring: SigningKey[]) => Promise<T>): Promise<T> {
    const result = await this.database.transaction(async (tx) => {
      await lock(tx, 'key ring');
      const ring = await ringIn(tx);
      // A key sealed under the wrong encryption key would stop every other replica.
      const signer = signerOf(ring);
      if (signer) this.ring.unseal(signer);
      return work(tx, ring);
    });
    await this.ring.refresh();
    return result;
  }

  /** Returns the key's id, or nothing when the ring has had this key before. */
  private async add(
    tx: EntityManager,
    actor: Actor,
    key: KeyObject,
    now: boolean,
  ): Promise<string | undefined> {
    const { kty, n, e } = createPublicKey(key).export({ format: 'jwk' });
    const id = await calculateJwkThumbprint({ kty, n, e });
    if (await tx.existsBy(SigningKey, { id })) return undefined;
    const signsFrom = secondsFromNow(now ? 0 : this.settings.keyActivationDelay);
    await tx.insert(SigningKey, {
      id,
      algorithm: 'RS256',
      publicJwk: { kty, n, e },
      sealedPrivateKey: this.sealer.seal(PRIVATE_KEY, privatePem(key)),
      createdAt: new Date(),
      signsFrom,
      longestLifetime: 0,
    });
    await this.audit.record(tx, actor, 'key.created', id, { signsFrom });
    return id;
  }
}

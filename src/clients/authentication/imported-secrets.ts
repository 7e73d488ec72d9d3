import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { digest } from '../../platform/sealing/secrets.js';
import { isForeignHash } from '../../users/passwords/foreign/foreign-hash.js';
import { inTurn } from '../../users/passwords/hashing-queue.js';
import { hashPassword, verifyPassword } from '../../users/passwords/passwords.js';
import { Client } from '../client.entity.js';

const DIGEST_BYTES = 32;
/** A UUID, 128 bits or more in hex, or what Gitea makes. */
const GENERATED = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32,}|gto_[a-z2-7]{52})$/i;
const CHANGE_OF_KIND = /[a-z](?=[A-Z\d])|[A-Z](?=[a-z\d])|\d(?=[A-Za-z])/g;

/** Random text changes between small letters, capitals and digits far more often than words do. */
export function looksGenerated(secret: string): boolean {
  if (secret.length < 32 || new Set(secret).size < 10 || /^(.+)\1+$/.test(secret)) return false;
  const changes = secret.match(CHANGE_OF_KIND)?.length ?? 0;
  return GENERATED.test(secret) || changes >= 0.4 * secret.length;
}

/** What to keep of a secret that Postern did not make. One that might be guessed is kept as a password is. */
export async function hashImportedSecret(secret: string): Promise<Buffer> {
  if (looksGenerated(secret)) return digest(secret);
  return Buffer.from(await inTurn(() => hashPassword(secret)));
}

/** Whether `secretHash` is the text of a password hash, which is always longer than a digest. */
export function isSlowHash(secretHash: Buffer): boolean {
  return secretHash.length > DIGEST_BYTES;
}

/** Verifies the secrets that are not kept as a digest. */
@Injectable()
export class ImportedSecrets {
  constructor(@InjectRepository(Client) private readonly clients: Repository<Client>) {}

  /** `checkLimit` runs within the turn, so that a burst of guesses is refused unhashed. */
  async matches(
    id: string,
    secretHash: Buffer,
    secrets: string[],
    checkLimit: () => Promise<unknown>,
  ): Promise<boolean> {
    const stored = secretHash.toString();
    for (const secret of new Set(secrets.map((sent) => sent.trim()))) {
      const isRight = await inTurn(async () => {
        await checkLimit();
        return verifyPassword(secret, stored);
      });
      if (!isRight) continue;
      if (isForeignHash(stored)) {
        // A rotation that came in between must win.
        const replacement = { secretHash: await hashImportedSecret(secret) };
        await this.clients.update({ id, secretHash }, replacement);
      }
      return true;
    }
    return false;
  }
}

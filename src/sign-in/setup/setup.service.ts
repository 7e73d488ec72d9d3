import { Injectable } from '@nestjs/common';
import { type EntityManager, MoreThan } from 'typeorm';
import { OPERATOR } from '../../access/actor.js';
import { OWNER } from '../../access/permissions.js';
import { Issuer } from '../../platform/config/issuer.js';
import { Database } from '../../platform/database/database.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { digest, newSecret } from '../../platform/sealing/secrets.js';
import { secondsFromNow } from '../../platform/time.js';
import { validate } from '../../platform/validation/validate.js';
import type { Authentication } from '../../sessions/authentication.js';
import { NewUser } from '../../users/user.dto.js';
import { UserRepository } from '../../users/user.repository.js';
import { UsersService } from '../../users/users.service.js';
import { SetupLink } from './setup-link.entity.js';

const LINK_LIFETIME = 86_400;

/** The way to the first owner. There is no default password: whoever sees the console has the link. */
@Injectable()
export class SetupService {
  constructor(
    private readonly database: Database,
    private readonly repository: UserRepository,
    private readonly users: UsersService,
    private readonly issuer: Issuer,
    private readonly brand: CurrentBrand,
  ) {}

  /** A new link, unless there is an owner. */
  newLink(): Promise<string | undefined> {
    return this.database.transaction(async (tx) => {
      if ((await this.repository.activeOwners(tx)).length > 0) return undefined;
      const token = newSecret();
      await tx.insert(SetupLink, {
        tokenHash: digest(token),
        expiresAt: secondsFromNow(LINK_LIFETIME),
      });
      return this.issuer.url('/setup', { token });
    });
  }

  check(token: string): Promise<void> {
    return this.database.transaction((tx) => this.requireUnspent(tx, token));
  }

  async createOwner(token: string, input: object, ip: string): Promise<Authentication> {
    await this.check(token);
    const owner = validate(NewUser, { ...input, roles: [OWNER] });
    const user = await this.users.create({ ...OPERATOR, ip }, owner, async (tx) => {
      await this.requireUnspent(tx, token);
      await tx.deleteAll(SetupLink);
    });
    return { user, amr: ['pwd'], origin: { connector: 'setup' } };
  }

  /** Holds the lock on owners, so of two uses at once the second finds the first one's owner. */
  private async requireUnspent(tx: EntityManager, token: string): Promise<void> {
    if ((await this.repository.activeOwners(tx)).length > 0) {
      throw new Refusal('forbidden', say('setup.done', { brand: this.brand.value.name }));
    }
    if (
      !(await tx.existsBy(SetupLink, { tokenHash: digest(token), expiresAt: MoreThan(new Date()) }))
    ) {
      throw new Refusal('forbidden', 'setup.dead_link');
    }
  }
}

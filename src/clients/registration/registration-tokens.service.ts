import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Raw, Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { inFuture } from '../../platform/database/find.js';
import { bearerError } from '../../platform/errors/oauth.error.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { PageQuery } from '../../platform/paging/paging.dto.js';
import { mapPage, type Page, paginate } from '../../platform/paging/paging.js';
import { digest, newSecret } from '../../platform/sealing/secrets.js';
import { secondsFromNow } from '../../platform/time.js';
import type {
  IssuedRegistrationToken,
  NewRegistrationToken,
  RegistrationTokenView,
} from './registration-token.dto.js';
import { RegistrationToken } from './registration-token.entity.js';

export const DEFAULT_LIFETIME = 7 * 86_400;

@Injectable()
export class RegistrationTokensService {
  constructor(
    @InjectRepository(RegistrationToken) private readonly tokens: Repository<RegistrationToken>,
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  async list(query: PageQuery): Promise<Page<RegistrationTokenView>> {
    const page = await paginate(this.tokens, query, { by: 'id' });
    return mapPage(page, ({ id, usesLeft, expiresAt }) => ({ id, usesLeft, expiresAt }));
  }

  create(
    actor: Actor,
    { uses, expiresIn = DEFAULT_LIFETIME }: NewRegistrationToken,
  ): Promise<IssuedRegistrationToken> {
    return this.database.transaction(async (tx) => {
      const token = newSecret('postern_iat_');
      const view = {
        id: randomUUID(),
        usesLeft: uses ?? null,
        expiresAt: secondsFromNow(expiresIn),
      };
      await tx.insert(RegistrationToken, { ...view, tokenHash: digest(token) });
      await this.audit.record(tx, actor, 'registration_token.created', view.id, {
        uses,
        expiresIn,
      });
      return { ...view, token };
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      if (!(await tx.delete(RegistrationToken, { id })).affected)
        throw Refusal.notFound('registration_token', id);
      await this.audit.record(tx, actor, 'registration_token.deleted', id);
    });
  }

  check(token: string): Promise<void> {
    return this.use(token, 0);
  }

  spend(tx: EntityManager, token: string): Promise<void> {
    return this.use(token, 1, tx);
  }

  private async use(token: string, uses: number, manager = this.tokens.manager): Promise<void> {
    const usesLeft = Raw((column) => `coalesce(${column}, 1) > 0`);
    const usable = { tokenHash: digest(token), expiresAt: inFuture(), usesLeft };
    if ((await manager.decrement(RegistrationToken, usable, 'usesLeft', uses)).affected) return;
    throw bearerError('invalid_token', 'The initial access token is unknown, used up or expired.');
  }
}

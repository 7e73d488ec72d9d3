import { Injectable } from '@nestjs/common';
import { And, ArrayContains, ArrayOverlap, type EntityManager, Not } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { OnEvent } from '../../platform/events.js';
import { ResourceRemoving } from '../../scopes/resources/resources.service.js';
import { OFFLINE_ACCESS } from '../../scopes/scope-catalog.js';
import { catalogIn } from '../../scopes/scope-catalogs.js';
import { withdrawScope } from '../../scopes/scope.repository.js';
import { ScopeWithdrawn } from '../../scopes/scopes.service.js';
import { OriginEnded } from '../../sessions/origin.events.js';
import { SessionEnding } from '../../sessions/sessions.service.js';
import { UserAccessEnded } from '../../users/user.events.js';
import { Grant } from './grant.entity.js';
import type { LiveGrant } from './grant.repository.js';

type Cause = 'code_reused' | 'refresh_token_reused' | 'grant_revoked';

/** The ways in which a grant ends, and with it every token that it issued. */
@Injectable()
export class GrantEndings {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  /** The user's sessions have ended before this, so none can issue a new code. */
  @OnEvent(UserAccessEnded)
  endOfUser({ userId }: UserAccessEnded, tx: EntityManager): Promise<unknown> {
    return tx.delete(Grant, { userId });
  }

  /** As above, the sessions have ended first. */
  @OnEvent(OriginEnded)
  endOfOrigin({ where }: OriginEnded, tx: EntityManager): Promise<unknown> {
    return tx.delete(Grant, where);
  }

  @OnEvent(ResourceRemoving)
  endForResource({ uri }: ResourceRemoving, tx: EntityManager): Promise<unknown> {
    return tx.delete(Grant, { resources: ArrayContains([uri]) });
  }

  @OnEvent(ScopeWithdrawn)
  takeScope({ name }: ScopeWithdrawn, tx: EntityManager): Promise<unknown> {
    return withdrawScope(tx, 'grants', name);
  }

  @OnEvent(SessionEnding)
  async endWithSession({ session, how }: SessionEnding, tx: EntityManager): Promise<void> {
    const ofSession = { userId: session.userId, sessionId: session.id };
    if (how === 'revoked') {
      await tx.delete(Grant, [ofSession, { userId: session.userId, approvedIn: session.id }]);
      return;
    }
    // Back-Channel Logout §2.7: sign-ins end with their session; offline access does not.
    const catalog = await catalogIn(tx);
    const having = (scope: string) => ArrayOverlap(catalog.implying(scope));
    await tx.delete(Grant, {
      ...ofSession,
      scopes: And(having('openid'), Not(having(OFFLINE_ACCESS))),
    });
  }

  end(actor: Actor, { id, user, clientId }: LiveGrant, cause: Cause): Promise<void> {
    return this.database.transaction(async (tx) => {
      const { affected } = await tx.delete(Grant, { id });
      if (affected) await this.audit.record(tx, actor, `user.${cause}`, user.id, { clientId });
    });
  }
}

import { Injectable, type OnModuleInit } from '@nestjs/common';
import { And, ArrayContains, ArrayOverlap, type EntityManager, Not } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { ResourceRemoving } from '../../clients/resources/resources.service.js';
import { OFFLINE_ACCESS } from '../../clients/scopes/scope-catalog.js';
import { catalogIn } from '../../clients/scopes/scope-catalogs.js';
import { ScopeWithdrawn } from '../../clients/scopes/scopes.service.js';
import { withdrawScope } from '../../clients/scopes/withdraw-scope.js';
import { Database } from '../../platform/database/database.js';
import { Events } from '../../platform/events.js';
import { Sweeper } from '../../platform/jobs/sweeper.js';
import { SessionEnding } from '../../sessions/sessions.service.js';
import { UserAccessEnded } from '../../users/user.events.js';
import { Grant } from './grant.entity.js';
import type { LiveGrant } from './grant.statements.js';

type Cause = 'code_reused' | 'refresh_token_reused' | 'grant_revoked';

/** The ways in which a grant ends, and with it every token that it issued. */
@Injectable()
export class GrantEndings implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly events: Events,
    private readonly audit: AuditLog,
    sweeper: Sweeper,
  ) {
    sweeper.register('grants');
  }

  /** Later than the constructors: a user's sessions end first, so none can issue a new code. */
  onModuleInit(): void {
    this.events.on(UserAccessEnded, ({ userId }, tx) => tx.delete(Grant, { userId }));
    this.events.on(SessionEnding, (event, tx) => this.endWithSession(event, tx));
    this.events.on(ResourceRemoving, ({ uri }, tx) =>
      tx.delete(Grant, { resources: ArrayContains([uri]) }),
    );
    this.events.on(ScopeWithdrawn, ({ name }, tx) => withdrawScope(tx, 'grants', name));
  }

  private async endWithSession({ session, how }: SessionEnding, tx: EntityManager): Promise<void> {
    const ofSession = { userId: session.userId, sessionId: session.id };
    if (how === 'revoked') {
      await tx.delete(Grant, ofSession);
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

import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { MoreThan, Repository } from 'typeorm';
import { type Actor, visitor } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { Cookies } from '../platform/http/cookies.js';
import { digest, newSecret } from '../platform/sealing/secrets.js';
import { secondsFromNow } from '../platform/time.js';
import { User } from '../users/user.entity.js';
import { accountChanged, UserRepository } from '../users/user.repository.js';
import { FactorRepository } from './factor.repository.js';
import { Session } from './session.entity.js';
import { type LiveSession, SessionRepository } from './session.repository.js';
import { SessionsService } from './sessions.service.js';
import { PendingSignIns } from './pending-sign-ins.js';

const COOKIE = 'session';

/** The session of the browser that sent a request, and the cookie that names it. */
@Injectable()
export class BrowserSessions {
  constructor(
    @InjectRepository(Session) private readonly rows: Repository<Session>,
    private readonly database: Database,
    private readonly repository: SessionRepository,
    private readonly sessions: SessionsService,
    private readonly users: UserRepository,
    private readonly factors: FactorRepository,
    private readonly pendingSignIns: PendingSignIns,
    private readonly cookies: Cookies,
    private readonly settings: Settings,
    private readonly audit: AuditLog,
  ) {}

  async current(request: FastifyRequest): Promise<LiveSession | undefined> {
    const tokenHash = this.tokenHashOf(request);
    const session = tokenHash ? await this.repository.find(tokenHash) : undefined;
    request.profileLocale = session?.locale;
    return session;
  }

  /** For a look-up beside `current`. It says nothing of whether there is such a session. */
  tokenHashOf(request: FastifyRequest): string | undefined {
    const token = this.cookies.getLasting(request, COOKIE);
    return token ? digest(token).toString('hex') : undefined;
  }

  /**
   * As `current`, but also a session that a role's demand for a second factor has suspended.
   * It opens nothing, yet has to be ended, or it would come back when the demand goes.
   */
  async held(request: FastifyRequest): Promise<Pick<Session, 'id' | 'userId'> | null> {
    const live = await this.current(request);
    const token = this.cookies.getLasting(request, COOKIE);
    if (live || !token) return live ?? null;
    return this.rows.findOneBy({ tokenHash: digest(token), expiresAt: MoreThan(new Date()) });
  }

  isFresh({ authTime }: LiveSession): boolean {
    return Date.now() - authTime.getTime() < this.settings.freshSignIn * 1000;
  }

  /**
   * Signs in a user who has just proved who they are. The cookie is always a new one. The same
   * user keeps their `sid`, so that apps which know it still hear of the sign-out.
   */
  async begin(reply: FastifyReply, user: User, amr: string[]): Promise<void> {
    const { request } = reply;
    const previous = await this.held(request);
    const actor = visitor(request.ip, { type: 'user', id: user.id });
    const token = newSecret();
    const proof = {
      tokenHash: digest(token),
      authTime: new Date(),
      amr,
      ip: request.ip.slice(0, 64),
      userAgent: request.headers['user-agent']?.slice(0, 300) ?? null,
      expiresAt: secondsFromNow(this.settings.sessionTtl),
    };

    await this.database.transaction(async (tx) => {
      await this.users.checkUnchanged(tx, user, 'pessimistic_read');
      // Here, under the lock, so that no way in can skip it.
      if (await this.factors.isDue(user.id, amr, tx)) throw accountChanged();
      if (previous && previous.userId !== user.id)
        await this.sessions.endWhere(tx, actor, { id: previous.id });
      const renewed = previous && (await tx.update(Session, { id: previous.id }, proof)).affected;
      const id = renewed ? previous.id : randomUUID();
      if (!renewed)
        await tx.insert(Session, { ...proof, id, userId: user.id, createdAt: proof.authTime });
      await this.audit.record(tx, actor, 'user.signed_in', user.id, { sessionId: id, amr });
    });
    this.pendingSignIns.forget(reply);
    this.cookies.set(reply, COOKIE, token, this.settings.sessionTtl);
  }

  /** Signs the browser out. Being signed out already is no error. */
  async end(reply: FastifyReply): Promise<void> {
    const session = await this.held(reply.request);
    if (session) {
      const actor = visitor(reply.request.ip, { type: 'user', id: session.userId });
      await this.database.transaction((tx) =>
        this.sessions.endWhere(tx, actor, { id: session.id }),
      );
    }
    this.pendingSignIns.forget(reply);
    this.cookies.clear(reply, COOKIE);
  }
}

/** The signed-in user on a public route, where their rights play no part. */
export function actorOf({ ip }: FastifyRequest, { id, userId }: LiveSession): Actor {
  return { ...visitor(ip, { type: 'user', id: userId }), sessionId: id };
}

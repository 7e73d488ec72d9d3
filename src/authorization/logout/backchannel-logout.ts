import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { isOperators } from '../../clients/client.entity.js';
import { ClientRepository, type LiveClient } from '../../clients/client.repository.js';
import { OnEvent } from '../../platform/events.js';
import { isSuccess, postTo } from '../../platform/http/outbound.js';
import { JobKind, Jobs, OnJob } from '../../platform/jobs/jobs.js';
import { SessionEnding } from '../../sessions/sessions.service.js';
import { Jwts } from '../../tokens/keys/jwts.js';
import { Subjects } from '../../tokens/subjects/subjects.js';
import { SessionClient } from './session-client.entity.js';
import { SessionClientRepository } from './session-client.repository.js';

interface Delivery {
  clientId: string;
  sub: string;
  sid: string;
}

/** The retries span an hour or two. */
const DELIVERY = new JobKind<Delivery>('back-channel logout', { limit: 12, firstDelay: 1 });
const TOKEN_LIFETIME = 120;

/** OpenID Connect Back-Channel Logout: tells each app of a session that the session has ended. */
@Injectable()
export class BackchannelLogout {
  constructor(
    @InjectRepository(SessionClient) private readonly signIns: Repository<SessionClient>,
    private readonly repository: SessionClientRepository,
    private readonly clients: ClientRepository,
    private readonly jwts: Jwts,
    private readonly subjects: Subjects,
    private readonly jobs: Jobs,
  ) {}

  @OnEvent(SessionEnding)
  async tellClients({ session }: SessionEnding, tx: EntityManager): Promise<void> {
    for (const { clientId } of await this.repository.clientsToTell(tx, session.id)) {
      const delivery = { clientId, sub: session.userId, sid: session.id };
      await this.jobs.enqueue(tx, DELIVERY, delivery, clientId);
    }
  }

  async noteSignIn(sessionId: string, client: LiveClient): Promise<void> {
    if (!client.backchannelLogoutUri && client.subjectType === 'public') return;
    const sid = await this.subjects.of(client, sessionId);
    await this.repository.note({ sessionId, clientId: client.id, sid });
  }

  /** The id of the session that the client knows as `sid`. */
  async sessionKnownAs(client: LiveClient, sid: string): Promise<string> {
    const noted = await this.signIns.findOneBy({ clientId: client.id, sid });
    return noted?.sessionId ?? sid;
  }

  /** §2.4. Each attempt gets a token of its own, so a late one has not expired. */
  @OnJob(DELIVERY) async deliver({ clientId, sub, sid }: Delivery): Promise<void> {
    const client = await this.clients.find(clientId);
    if (!client?.backchannelLogoutUri) return;
    const claims = {
      ...this.jwts.validFor(TOKEN_LIFETIME),
      aud: clientId,
      sub: await this.subjects.of(client, sub),
      sid: await this.subjects.of(client, sid),
      jti: randomUUID(),
      events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
    };
    const status = await postTo({
      url: client.backchannelLogoutUri,
      suppliedBy: isOperators(client) ? 'operator' : 'outsider',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: `logout_token=${await this.jwts.sign('logout+jwt', claims, client.signingAlgorithm)}`,
    });
    if (!isSuccess(status)) throw new Error(`The client "${clientId}" answered ${status}.`);
  }
}

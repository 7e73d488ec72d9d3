import { Injectable } from '@nestjs/common';
import { visitor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database, Statement } from '../../platform/database/database.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { digest, matchesDigest, newSecret } from '../../platform/sealing/secrets.js';
import type { LiveSession } from '../../sessions/session.repository.js';
import type { Host } from '../hosts/host.repository.js';
import { HandOver } from './hand-over.entity.js';
import { signInOf, SignInRepository } from './sign-in.repository.js';

const LIFETIME = 60;

/** What a browser brings from a protected host to Postern. It proves nothing. */
export interface Ticket {
  hostId: string;
  keyHash: string;
  returnTo: string;
}

const TICKET = new Seal<Ticket>('protected host ticket');

const CREATE = new Statement(`
  INSERT INTO hand_overs (code_hash, host_id, sign_in, ticket, expires_at)
  VALUES ($1, $2, $3, $4, now() + make_interval(secs => ${LIFETIME}))`);

const SPEND = new Statement<Pick<HandOver, 'signIn' | 'ticket'>>(`
  DELETE FROM hand_overs
  WHERE code_hash = $1 AND expires_at > now()
  RETURNING sign_in AS "signIn", ticket`);

/** Carries a sign-in to another domain: once, and only in the browser that set out from there. */
@Injectable()
export class HandOvers {
  constructor(
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly signIns: SignInRepository,
    private readonly audit: AuditLog,
  ) {}

  ticketFor(host: Host, key: string, returnTo: string): string {
    return this.sealer.seal(TICKET, {
      hostId: host.id,
      keyHash: digest(key).toString('base64url'),
      returnTo,
    });
  }

  /** Undefined for a ticket that this host has not given out. */
  open(host: Host, ticket: string): Ticket | undefined {
    const opened = this.sealer.open(TICKET, ticket);
    return opened?.hostId === host.id ? opened : undefined;
  }

  /** The code that the browser takes to the host. */
  async issue(host: Host, ticket: string, session: LiveSession): Promise<string> {
    const code = newSecret();
    await this.database.run(CREATE, [digest(code), host.id, signInOf(session), ticket]);
    return code;
  }

  /**
   * Any attempt spends the code. Someone who lures a user through a ticket of their own must not
   * be able to use the code that this leaves in a log.
   */
  async redeem(
    host: Host,
    code: string,
    keys: string[],
    ip: string,
  ): Promise<{ signIn: string; returnTo: string } | undefined> {
    const [spent] = await this.database.run(SPEND, [digest(code)]);
    const ticket = spent && this.open(host, spent.ticket);
    if (!spent || !ticket) return undefined;
    const keyHash = Buffer.from(ticket.keyHash, 'base64url');
    const user =
      keys.some((key) => matchesDigest(key, keyHash)) && (await this.signIns.userOf(spent.signIn));
    if (!user) return undefined;
    const actor = visitor(ip, { type: 'user', id: user.id });
    await this.database.transaction((tx) => this.audit.record(tx, actor, 'host.entered', host.id));
    return { signIn: spent.signIn, returnTo: ticket.returnTo };
  }
}

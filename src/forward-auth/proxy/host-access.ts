import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Admission } from '../../apps/admission.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { MembershipRepository } from '../../users/membership.repository.js';
import type { Host } from '../hosts/host.repository.js';
import { HostCookies } from '../sign-in/host-cookies.js';
import { SignInRepository } from '../sign-in/sign-in.repository.js';
import { identityHeaders } from './identity-headers.js';

export type Verdict =
  { headers: Record<string, string>; refusal?: undefined } | { refusal: Refusal };

export function notSignedIn(host: Host): Refusal {
  return new Refusal('unauthenticated', say('host.sign_in', { origin: host.origin }), {
    challenge: `Cookie realm="${host.id}"`,
  });
}

/** Decides whether one request may reach a host, by what the database holds now. */
@Injectable()
export class HostAccess {
  constructor(
    private readonly cookies: HostCookies,
    private readonly signIns: SignInRepository,
    private readonly admission: Admission,
    private readonly memberships: MembershipRepository,
  ) {}

  async judge(request: FastifyRequest, host: Host): Promise<Verdict> {
    const signIn = this.cookies.signInOf(request, host);
    const user = signIn && (await this.signIns.userOf(signIn));
    if (!user) return { refusal: notSignedIn(host) };

    const [objection, memberships] = await Promise.all([
      this.admission.objection(host, user, user.amr),
      this.memberships.of(user.id),
    ]);
    if (objection)
      return {
        refusal: new Refusal('forbidden', objection, {
          reason: `host ${host.id}: user ${user.id}`,
        }),
      };
    return { headers: identityHeaders(user, memberships) };
  }
}

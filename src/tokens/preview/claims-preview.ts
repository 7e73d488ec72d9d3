import { Injectable } from '@nestjs/common';
import { IsOptional } from 'class-validator';
import { Admission } from '../../apps/admission.js';
import type { Claims } from '../../claims/claim-values.js';
import { accessClaimsAmong, ClaimsService, pickClaims } from '../../claims/claims.service.js';
import type { LiveClient } from '../../clients/client.repository.js';
import { ScopePolicy } from '../../clients/scope-policy.js';
import { say, type Wording } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { epochSeconds } from '../../platform/time.js';
import { Text } from '../../platform/validation/fields.js';
import { isActive, User } from '../../users/user.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { Subjects } from '../subjects/subjects.js';

export class PreviewQuery {
  /** A user name or an e-mail address. */
  @IsOptional() @Text(254) user?: string;
  /** As an app would send it. The client's defaults without it. */
  @IsOptional() @Text(2000) scope?: string;
}

export interface Preview {
  scopes: string[];
  /** Why the user would get no tokens at all. */
  objection?: Wording;
  identity: Claims;
  access: Claims;
}

/** What a client would learn of a user, by the rules of a real sign-in. Nothing is issued. */
@Injectable()
export class ClaimsPreview {
  constructor(
    private readonly users: UserRepository,
    private readonly policy: ScopePolicy,
    private readonly admission: Admission,
    private readonly claims: ClaimsService,
    private readonly subjects: Subjects,
  ) {}

  async of(client: LiveClient, login: string, scope?: string): Promise<Preview> {
    const user = await this.users.findByLogin(login);
    if (!user) throw Refusal.field('user', say('not_found.user', { name: login }));
    const scopes = this.policy.resolveForUser(client, scope);
    const released = client.catalog.claimsFor(client, scopes);
    const claims = await this.claims.ofUser(
      { ...user, updatedAt: epochSeconds(user.updatedAt) },
      client.id,
      released,
    );
    const sub = await this.subjects.of(client, user.id);
    return {
      scopes,
      objection: await this.objection(client, user),
      identity: { sub, ...claims },
      access: { sub, ...pickClaims(claims, accessClaimsAmong(released)) },
    };
  }

  private async objection(client: LiveClient, user: User): Promise<Wording | undefined> {
    if (!client.active) return 'admission.inactive';
    return !isActive(user) ? 'admission.disabled' : this.admission.objection(client, user);
  }
}

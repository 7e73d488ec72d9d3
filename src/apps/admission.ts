import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { In, Repository } from 'typeorm';
import { isMultiFactor } from '../access/assurance.js';
import { marksInWords } from '../access/kyc.js';
import { type Message, say } from '../platform/errors/message.js';
import { MembershipRepository } from '../users/membership.repository.js';
import { Region } from '../users/regions/region.entity.js';
import { kycOf, type User } from '../users/user.entity.js';
import { Requirements } from './requirements.js';

export function isRestricted(app: Requirements): boolean {
  const lists = [app.requiredRegions, app.requiredGroups, app.requiredRoles, app.requiredKyc];
  return app.requireSecondFactor || lists.some((list) => list.length > 0);
}

function lacksAll<T>(required: readonly T[], held: readonly T[]): boolean {
  return required.length > 0 && !required.some((item) => held.includes(item));
}

/** Whom a client lets in. Checked at authorization, and again whenever tokens are issued. */
@Injectable()
export class Admission {
  constructor(
    @InjectRepository(Region) private readonly regions: Repository<Region>,
    private readonly memberships: MembershipRepository,
  ) {}

  /** Why the user may not use the client. Undefined when they may. `amr` is that of a token's sign-in. */
  async objection(
    client: Requirements,
    user: Pick<User, 'id' | 'verifications'>,
    amr?: string[],
  ): Promise<Message | undefined> {
    if (!isRestricted(client)) return undefined;
    if (client.requireSecondFactor && amr && !isMultiFactor(amr))
      return say('admission.second_factor');
    const { regions, groups, roles } = await this.memberships.of(user.id);
    const regionIds = regions.map(({ id }) => id);
    if (lacksAll(client.requiredRegions, regionIds)) {
      const required = await this.regions.find({
        where: { id: In(client.requiredRegions) },
        order: { name: 'ASC' },
      });
      const names = required.map(({ name }) => name);
      return names.length === 0
        ? say('admission.region_gone')
        : say('admission.regions', { anyOf: { or: names } });
    }
    if (lacksAll(client.requiredGroups, groups)) {
      return say('admission.groups', { anyOf: { or: client.requiredGroups } });
    }
    if (lacksAll(client.requiredRoles, roles)) {
      return say('admission.roles', { anyOf: { or: client.requiredRoles } });
    }
    const unverified = client.requiredKyc.filter((mark) => !kycOf(user).includes(mark));
    if (unverified.length === 0) return undefined;
    return say('admission.kyc', { what: marksInWords(unverified) });
  }
}

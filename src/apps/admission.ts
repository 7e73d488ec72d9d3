import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { In, Repository } from 'typeorm';
import { isMultiFactor } from '../access/assurance.js';
import type { KycMark } from '../access/kyc.js';
import { phrase } from '../platform/translations/translate.js';
import { MembershipRepository } from '../users/membership.repository.js';
import { Region } from '../users/regions/region.entity.js';
import { kycOf, type User } from '../users/user.entity.js';
import { Requirements } from './requirements.js';

const MARK_NAMES: Record<KycMark, string> = {
  email: phrase('e-mail address'),
  phone: phrase('phone number'),
  identity: phrase('identity'),
};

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
  ): Promise<string | undefined> {
    if (!isRestricted(client)) return undefined;
    if (client.requireSecondFactor && amr && !isMultiFactor(amr))
      return 'This app requires a second factor, and the sign-in had none.';
    const { regions, groups, roles } = await this.memberships.of(user.id);
    const regionIds = regions.map(({ id }) => id);
    if (lacksAll(client.requiredRegions, regionIds)) {
      const required = await this.regions.find({
        where: { id: In(client.requiredRegions) },
        order: { name: 'ASC' },
      });
      const names = required.map(({ name }) => name);
      return names.length === 0
        ? phrase(
            'User not in required regions: this app is for members of a region that no longer exists.',
          )
        : phrase('User not in required regions: this app is for members of {anyOf}.', {
            anyOf: names.join(' or '),
          });
    }
    if (lacksAll(client.requiredGroups, groups)) {
      return phrase('User not in required groups: this app is for members of {anyOf}.', {
        anyOf: client.requiredGroups.join(' or '),
      });
    }
    if (lacksAll(client.requiredRoles, roles)) {
      return phrase('User lacks a required role: this app is for holders of the role {anyOf}.', {
        anyOf: client.requiredRoles.join(' or '),
      });
    }
    const unverified = client.requiredKyc.filter((mark) => !kycOf(user).includes(mark));
    if (unverified.length === 0) return undefined;
    return phrase('User not verified: this app needs a verified {what}.', {
      what: unverified.map((mark) => MARK_NAMES[mark]).join(' and '),
    });
  }
}

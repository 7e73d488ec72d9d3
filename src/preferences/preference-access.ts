import { Injectable } from '@nestjs/common';
import { lackingScope } from '../access/check-access.js';
import type { Principal } from '../access/principal.js';
import {
  isEmpty,
  reaches,
  reachOf,
  READ_PREFERENCES,
  WRITE_PREFERENCES,
} from '../scopes/preference-scopes.js';
import { Refusal } from '../platform/errors/refusal.js';
import type { Domain } from './domains/domain.entity.js';
import { DomainsService } from './domains/domains.service.js';

/** A user, or a token or key that acts for one. */
export type Caller = Pick<Principal, 'id' | 'method' | 'scopes' | 'clientId'>;

type Deed = 'read' | 'write';

const BROAD_SCOPES = { read: READ_PREFERENCES, write: WRITE_PREFERENCES };

/** What one caller may do in the domains that exist now. */
export class Permit {
  private readonly reach;

  constructor(
    { scopes }: Caller,
    readonly domains: Domain[],
    named: string[],
  ) {
    this.reach = scopes ? reachOf(scopes, named) : ({ read: 'all', write: 'all' } as const);
  }

  get readable(): Domain[] {
    return this.domains.filter(({ id }) => this.may('read', id));
  }

  may(deed: Deed, domainId: string): boolean {
    return reaches(this.reach[deed], domainId);
  }

  /** Refuses a caller who can do none of these in any domain. */
  requireAny(...deeds: [Deed, ...Deed[]]): this {
    if (deeds.every((deed) => isEmpty(this.reach[deed])))
      throw lackingScope([BROAD_SCOPES[deeds[0]]]);
    return this;
  }

  find(id: string): Domain {
    const domain = this.domains.find((one) => one.id === id);
    if (!domain) throw Refusal.notFound('preference_domain', id);
    return domain;
  }

  open(deed: Deed, id: string): Domain {
    const domain = this.requireAny(deed).find(id);
    if (!this.may(deed, id)) throw lackingScope([id]);
    return domain;
  }
}

@Injectable()
export class PreferenceAccess {
  constructor(private readonly domains: DomainsService) {}

  async of(caller: Caller): Promise<Permit> {
    const { scopes } = caller;
    const { domains, scopeNames } = await this.domains.snapshot();
    // A scope that was deleted since the guard saw it may have been a domain's, so it still narrows.
    const named = [...(scopes ?? [])].filter(
      (name) => domains.some(({ id }) => id === name) || !scopeNames.includes(name),
    );
    return new Permit(caller, domains, named);
  }
}

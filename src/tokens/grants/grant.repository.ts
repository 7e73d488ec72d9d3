import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { isConfidential } from '../../clients/client.entity.js';
import { ScopePolicy } from '../../clients/scope-policy.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { JoinedWrites } from '../../platform/database/joined-writes.js';
import { lifetimesOf } from '../lifetimes.js';
import type { Binding, TokenRequest } from './grant-handler.js';
import type { Grant } from './grant.entity.js';
import {
  BY_CODE,
  BY_ID,
  CREATE,
  HELD,
  type InspectedGrant,
  type LiveGrant,
  REDEEM,
  ROTATE,
} from './grant.statements.js';
import type { RefreshToken } from './refresh-tokens.js';

export type NewGrant = Pick<Grant, 'clientId' | 'scopes' | 'resources' | 'codeKind' | 'codeHash'> &
  Partial<
    Pick<
      Grant,
      'claims' | 'codeChallenge' | 'redirectUri' | 'redirectUriRequired' | 'nonce' | 'dpopKey'
    >
  > & { sessionId: string; codeTtl: number };

export type Redemption = Pick<Grant, 'codeKind' | 'codeHash' | 'codeChallenge' | 'redirectUri'>;

/** Who spends a code or a refresh token, and with what. */
export type Spender = Pick<TokenRequest, 'client' | keyof Binding>;

/** A code or refresh token is spent by one conditional update, which only one caller can win. */
@Injectable()
export class GrantRepository {
  constructor(
    private readonly database: Database,
    private readonly writes: JoinedWrites,
    private readonly policy: ScopePolicy,
    private readonly settings: Settings,
  ) {}

  /** False when the session has ended meanwhile. */
  async create(grant: NewGrant, tx?: EntityManager): Promise<boolean> {
    const item = { id: randomUUID(), ...grant, codeHash: grant.codeHash.toString('hex') };
    return (await this.writes.run(CREATE, item, tx)) !== undefined;
  }

  redeem(spender: Spender, code: Redemption): Promise<LiveGrant | undefined> {
    const item = {
      step: 1,
      ...this.termsOf(spender),
      ...code,
      codeHash: code.codeHash.toString('hex'),
    };
    return this.writes.run(REDEEM, item);
  }

  /** FAPI 2.0 §5.3.2.1 forbids rotation: the client's key protects its refresh token. */
  rotate(spender: Spender, token: RefreshToken): Promise<LiveGrant | undefined> {
    return this.writes.run(ROTATE, {
      step: spender.client.fapi2 ? 0 : 1,
      ...this.termsOf(spender),
      ...token,
    });
  }

  async findByCode(codeHash: Buffer): Promise<InspectedGrant | undefined> {
    return (await this.database.run(BY_CODE, [codeHash]))[0];
  }

  async find(id: string): Promise<InspectedGrant | undefined> {
    return (await this.database.run(BY_ID, [id]))[0];
  }

  /** Only for ending it: also a grant that a role's demand for a second factor has suspended. */
  async findToEnd(id: string): Promise<LiveGrant | undefined> {
    return (await this.database.run(HELD, [id]))[0];
  }

  private termsOf({ client, resources, dpopKey }: Spender): object {
    const { refreshToken: usable, grant: kept } = lifetimesOf(client, this.settings);
    // RFC 9449 §5: a confidential client's refresh token is bound by its authentication.
    const boundTo = isConfidential(client) ? null : dpopKey;
    // Resources that a request names have been checked; the grant's own have not.
    const closed = resources ? [] : this.policy.closedResources(client);
    return { clientId: client.id, usable, kept, resources, closed, dpopKey, boundTo };
  }
}

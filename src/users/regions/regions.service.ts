import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { UserDirectory } from '../user-directory.js';
import type { MemberView } from '../user.dto.js';
import { UserRepository } from '../user.repository.js';
import type { RegionInput, RegionMemberQuery } from './region.dto.js';
import { Region, RegionMember } from './region.entity.js';
import { insertNumbered } from './region.repository.js';

/** Region ids arrive as text, from a path or a flag. */
@Injectable()
export class RegionsService {
  constructor(
    @InjectRepository(Region) private readonly regions: Repository<Region>,
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly directory: UserDirectory,
    private readonly audit: AuditLog,
  ) {}

  list(query: SearchQuery): Promise<Page<Region>> {
    return paginate(this.regions, query, { by: 'id', numeric: true, searchIn: ['name'] });
  }

  async get(id: string, manager = this.regions.manager): Promise<Region> {
    if (!/^\d{1,9}$/.test(id.trim())) throw Refusal.notFound('region', id);
    return findOrRefuse(manager, Region, { id: Number(id) }, ['region', id]);
  }

  /** Only the configuration file chooses an `id`. */
  create(actor: Actor, { name }: RegionInput, id?: number): Promise<Region> {
    return this.database.transaction(async (tx) => {
      const region = id
        ? await insertNumbered(this.database, tx, { id, name })
        : await tx.save(tx.create(Region, { name }));
      await this.audit.record(tx, actor, 'region.created', region.id, { name });
      return region;
    });
  }

  update(actor: Actor, id: string, { name }: RegionInput): Promise<Region> {
    return this.database.transaction(async (tx) => {
      const region = await tx.save(Object.assign(await this.get(id, tx), { name }));
      await this.audit.record(tx, actor, 'region.updated', region.id, { name });
      return region;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const region = await this.get(id, tx);
      await tx.delete(Region, { id: region.id });
      await this.audit.record(tx, actor, 'region.deleted', region.id, { name: region.name });
    });
  }

  async members(
    id: string,
    { ambassador, ...query }: RegionMemberQuery,
  ): Promise<Page<MemberView>> {
    const region = await this.get(id);
    const where = { regionId: region.id, ...(ambassador !== undefined && { ambassador }) };
    return this.directory.members(query, RegionMember, where);
  }

  /** Joining again changes whether the member is an ambassador. */
  join(actor: Actor, id: string, userId: string, ambassador = false): Promise<void> {
    return this.database.transaction(async (tx) => {
      const region = await this.get(id, tx);
      await this.users.get(userId, tx);
      await tx.upsert(RegionMember, { userId, regionId: region.id, ambassador }, [
        'userId',
        'regionId',
      ]);
      await this.audit.record(tx, actor, 'region.member_added', region.id, { userId, ambassador });
    });
  }

  leave(actor: Actor, id: string, userId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const region = await this.get(id, tx);
      const { affected } = await tx.delete(RegionMember, { userId, regionId: region.id });
      if (!affected) throw new Refusal('not_found', say('not_found.member', { name: region.name }));
      await this.audit.record(tx, actor, 'region.member_removed', region.id, { userId });
    });
  }
}

import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { IN_GROUPS_SQL } from '../../users/membership.repository.js';
import { RULE } from '../../users/sources.js';
import { User } from '../../users/user.entity.js';
import { GroupMember } from '../group.entity.js';

/** A user as a rule sees them. Memberships by rule are left out, so that no rule depends on another. */
export interface Candidate extends Pick<
  User,
  'id' | 'username' | 'email' | 'verifications' | 'attributes'
> {
  memberships: { path: string; end: string | null }[];
  /** The memberships that rules have given: their ends, by the id of the group. */
  ruled: Record<string, string | null>;
}

const CANDIDATES = new Statement<Candidate>(`
  SELECT id, username, email, verifications, attributes,
         ARRAY(SELECT json_build_object('path', g.name, 'end', j.expires_at)
               FROM ${IN_GROUPS_SQL} j JOIN groups g ON g.id = j.group_id
               WHERE $2 AND j.user_id = u.id AND j.source <> '${RULE}') AS memberships,
         (SELECT coalesce(json_object_agg(group_id, expires_at), '{}')
          FROM group_members WHERE user_id = u.id AND source = '${RULE}') AS ruled
  FROM users u
  WHERE id = ANY($1)`);

const NEXT = new Statement<{ id: string }>(
  'SELECT id FROM users WHERE id > $1 ORDER BY id LIMIT $2 FOR SHARE',
);

const JOIN = new Statement(`
  INSERT INTO group_members (group_id, source, user_id, expires_at)
  SELECT $1, '${RULE}', * FROM unnest($2::text[], $3::timestamptz[])
  ON CONFLICT (user_id, group_id, source) DO UPDATE SET expires_at = excluded.expires_at`);

const LEAVE = new Statement(`
  DELETE FROM group_members WHERE group_id = $1 AND source = '${RULE}' AND user_id = ANY($2)`);

@Injectable()
export class RuleRepository {
  constructor(private readonly database: Database) {}

  /** Locks them, so that none changes between being read and being placed. */
  async nextUsers(tx: EntityManager, after: string, count: number): Promise<string[]> {
    return (await this.database.run(NEXT, [after, count], tx)).map(({ id }) => id);
  }

  candidates(tx: EntityManager, ids: string[], withGroups: boolean): Promise<Candidate[]> {
    return this.database.run(CANDIDATES, [ids, withGroups], tx);
  }

  async write(
    tx: EntityManager,
    groupId: string,
    joining: GroupMember[],
    leaving: string[],
  ): Promise<void> {
    const columns = [
      joining.map(({ userId }) => userId),
      joining.map(({ expiresAt }) => expiresAt),
    ];
    if (joining.length > 0) await this.database.run(JOIN, [groupId, ...columns], tx);
    if (leaving.length > 0) await this.database.run(LEAVE, [groupId, leaving], tx);
  }
}

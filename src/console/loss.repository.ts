import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { holds } from '../access/permissions.js';
import { Database } from '../platform/database/database.js';
import { Extensions } from '../platform/extensions.js';
import { Losses } from './removal.js';

const NAMES_SHOWN = 10;

export interface Loss {
  label: string;
  /** The first few. */
  names: string[];
  total: number;
}

@Injectable()
export class LossRepository {
  constructor(
    private readonly database: Database,
    private readonly extensions: Extensions,
  ) {}

  /** Who and what goes with the removal that this request asks for. */
  async of({ routeOptions, params, user }: FastifyRequest): Promise<Loss[]> {
    const [first = '', second = ''] = Object.values(params as Record<string, string>);
    const queries = this.extensions.classes(Losses).flatMap(({ metadata }) => metadata);
    const losses: Loss[] = [];
    for (const { when, label, sql, permission } of queries) {
      if (when !== routeOptions.config.removes) continue;
      const [{ names, total }] = await this.database.manager.query<[Loss]>(
        `WITH asked AS (SELECT $1::text, $2::text), lost (name) AS (${sql})
         SELECT ARRAY(SELECT name FROM lost ORDER BY name LIMIT $3) AS names,
                (SELECT count(*)::int FROM lost) AS total`,
        [first, second, holds(user!, permission) ? NAMES_SHOWN : 0],
      );
      if (total > 0) losses.push({ label, names, total });
    }
    return losses;
  }
}

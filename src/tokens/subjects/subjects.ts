import { createHmac } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { PairwiseSalt } from './pairwise-salt.entity.js';

export type Sectored = Pick<Client, 'id' | 'subjectType' | 'sector'>;

/** OpenID Connect Core §8: the ids by which a client knows users and their sessions. */
@Injectable()
export class Subjects {
  private salt: string | undefined;

  constructor(@InjectRepository(PairwiseSalt) private readonly salts: Repository<PairwiseSalt>) {}

  /** The formula is a stored format: apps keep its results. */
  async of(client: Sectored, id: string): Promise<string> {
    if (client.subjectType === 'public') return id;
    this.salt ??= (await this.salts.findOneByOrFail({})).salt;
    const sector = client.sector === null ? ['client', client.id] : ['sector', client.sector];
    return createHmac('sha256', this.salt)
      .update(JSON.stringify([...sector, id]))
      .digest('base64url');
  }
}

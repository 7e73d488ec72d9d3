import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { KYC_MARKS } from '../../access/kyc.js';
import { Database } from '../../platform/database/database.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { User } from '../user.entity.js';
import { UserRepository } from '../user.repository.js';
import { UsersService } from '../users.service.js';
import { withMark, withoutMark } from './verifications.js';

@Injectable()
export class VerificationService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly accounts: UsersService,
  ) {}

  async set(actor: Actor, id: string, name: string, verified: boolean): Promise<User> {
    const mark = KYC_MARKS.find((known) => known === name);
    if (!mark) throw Refusal.field('mark', say('field.mark', { marks: KYC_MARKS.join(', ') }));
    return this.database.transaction(async (tx) => {
      const user = await this.users.lockToChange(tx, actor, id);
      const verifications = verified
        ? withMark(actor, user, mark)
        : withoutMark(user.verifications, mark);
      return this.accounts.setMarks(tx, actor, user, verifications, mark);
    });
  }
}

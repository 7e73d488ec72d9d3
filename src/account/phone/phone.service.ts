import { randomInt } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, LessThan, Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { Database } from '../../platform/database/database.js';
import { inFuture } from '../../platform/database/find.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { OnEvent } from '../../platform/events.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { digest, matchesDigest } from '../../platform/sealing/secrets.js';
import { type Limit, networkOf, Throttle } from '../../platform/throttle/throttle.js';
import { secondsFromNow } from '../../platform/time.js';
import type { Language } from '../../platform/translations/languages.js';
import { phrase, translatorFor } from '../../platform/translations/translate.js';
import { UserAccessEnded } from '../../users/user.events.js';
import { UsersService } from '../../users/users.service.js';
import { tidyCode } from '../../sign-in/factors/typed-code.js';
import { PhoneCode } from './phone-code.entity.js';
import { PhoneConfirmation, PhoneToVerify } from './phone.dto.js';
import { SmsGateway } from './sms-gateway.js';

const LIFETIME = 600;
const MAX_TRIES = 5;
export const CODE = new Seal<string>('phone code');

/** For a user and for a number. Each message costs the operator money. */
const MESSAGES: Limit = { name: phrase('text messages'), allowance: 3, window: 86_400 };
const FROM_ONE_NETWORK: Limit = {
  name: phrase('text messages from your network'),
  allowance: 20,
  window: 3600,
};

function deadCode(): Refusal {
  return Refusal.field('code', 'phone.code_expired');
}

/** Verifies a phone number by a code that is sent to it. */
@Injectable()
export class PhoneService {
  constructor(
    @InjectRepository(PhoneCode) private readonly codes: Repository<PhoneCode>,
    private readonly database: Database,
    private readonly gateway: SmsGateway,
    private readonly users: UsersService,
    private readonly throttle: Throttle,
    private readonly sealer: Sealer,
    private readonly brand: CurrentBrand,
  ) {}

  @OnEvent(UserAccessEnded)
  endCode({ userId }: UserAccessEnded, tx: EntityManager): Promise<unknown> {
    return tx.delete(PhoneCode, { userId });
  }

  async sendCode(
    actor: Actor,
    userId: string,
    { phoneNumber }: PhoneToVerify,
    language: Language,
  ): Promise<void> {
    this.gateway.checkReaches(phoneNumber);
    await this.throttle.strike(MESSAGES, `user ${userId}`);
    await this.throttle.strike(FROM_ONE_NETWORK, networkOf(actor.ip ?? ''));
    await this.throttle.strike(MESSAGES, phoneNumber);

    const code = String(randomInt(1_000_000)).padStart(6, '0');
    const t = translatorFor(language);
    // Sent first, so that a gateway's failure leaves the earlier code working.
    await this.gateway.send(
      phoneNumber,
      t('{code} is your code for {site}. Tell it to nobody.', {
        code,
        site: this.brand.value.name,
      }),
    );
    const row = {
      userId,
      phoneNumber,
      sealedCode: this.sealer.seal(CODE, code),
      tries: 0,
      expiresAt: secondsFromNow(LIFETIME),
    };
    await this.codes.upsert(row, ['userId']);
  }

  async confirm(actor: Actor, userId: string, { code }: PhoneConfirmation): Promise<void> {
    const sent = await this.codes.findOneBy({ userId });
    const expected = sent && (await this.countTry(sent)) && this.sealer.open(CODE, sent.sealedCode);
    if (!sent || !expected) throw deadCode();
    if (!matchesDigest(tidyCode(code), digest(expected)))
      throw Refusal.field('code', 'sign_in.wrong_code');
    await this.database.transaction(async (tx) => {
      await this.users.confirmPhone(tx, actor, userId, sent.phoneNumber);
      if (!(await tx.delete(PhoneCode, { userId, sealedCode: sent.sealedCode })).affected)
        throw deadCode();
    });
  }

  /** False when this code has no try left, has expired or has been replaced. */
  private async countTry({ userId, sealedCode }: PhoneCode): Promise<boolean> {
    const live = { userId, sealedCode, tries: LessThan(MAX_TRIES), expiresAt: inFuture() };
    return Boolean((await this.codes.increment(live, 'tries', 1)).affected);
  }
}

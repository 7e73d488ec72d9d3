import { Injectable } from '@nestjs/common';
import ipaddr from 'ipaddr.js';
import { Settings } from '../config/settings.js';
import { Database, Statement } from '../database/database.js';
import { Lookup, Lookups } from '../database/lookups.js';
import { Refusal } from '../errors/refusal.js';
import { digest } from '../sealing/secrets.js';
import { phrase } from '../translations/translate.js';

export interface Limit {
  /** What is counted, as it reads after "Too many". A `phrase`, if a page can show it. */
  name: string;
  /** Strikes that cost nothing. After them each must wait twice as long as the one before. */
  allowance: number;
  /** Seconds from the first strike until all are forgotten. */
  window: number;
}

const FIRST_WAIT = 5;
const LONGEST_WAIT = 900;

const freeAt = (allowance: string) => `
  CASE WHEN c.strikes < ${allowance} THEN now()
       ELSE least(c.expires_at, c.struck_at + interval '1 second' *
                  least(${LONGEST_WAIT}, ${FIRST_WAIT} * 2 ^ least(c.strikes - ${allowance}, 20)))
  END`;

// The key is the counter's in hex, and then the allowance.
const WAIT = new Lookup(`
  SELECT ceil(extract(epoch FROM ${freeAt('substr(asked.key, 65)::int')} - now()))::int
  FROM throttle_counters c
  WHERE c.key = decode(left(asked.key, 64), 'hex')`);

const STRIKE = new Statement(`
  INSERT INTO throttle_counters AS c (key, strikes, struck_at, expires_at)
  VALUES ($1, 1, now(), now() + make_interval(secs => $3))
  ON CONFLICT (key) DO UPDATE
     SET strikes = CASE WHEN c.expires_at > now() THEN c.strikes + 1 ELSE 1 END,
         struck_at = now(),
         expires_at = CASE WHEN c.expires_at > now() THEN c.expires_at ELSE excluded.expires_at END
   WHERE ${freeAt('$2')} <= now()
  RETURNING 1`);

const FORGIVE = new Statement('DELETE FROM throttle_counters WHERE key = $1');

/** Whom an address stands for: one IPv6 subscriber holds a whole /64. */
export function networkOf(ip: string): string {
  if (!ipaddr.isValid(ip)) return 'unknown';
  const address = ipaddr.process(ip);
  return address instanceof ipaddr.IPv6 ? address.parts.slice(0, 4).join(':') : address.toString();
}

/** Slows what is tried too often. The counters are in PostgreSQL, so replicas share them. */
@Injectable()
export class Throttle {
  constructor(
    private readonly database: Database,
    private readonly lookups: Lookups,
    private readonly settings: Settings,
  ) {}

  /** Refuses while `who` has to wait. Returns whether they have any strikes. */
  async check(limit: Limit, who: string): Promise<boolean> {
    if (!this.settings.rateLimits) return false;
    const seconds = await this.lookups.find<number>(
      WAIT,
      keyOf(limit, who).toString('hex') + limit.allowance,
    );
    if (seconds !== undefined && seconds > 0) throw tooMany(limit, seconds);
    return seconds !== undefined;
  }

  /** Counts one try. Refuses, without counting it, while `who` has to wait. */
  async strike(limit: Limit, who: string): Promise<void> {
    if (!this.settings.rateLimits) return;
    const counted = await this.database.run(STRIKE, [
      keyOf(limit, who),
      limit.allowance,
      limit.window,
    ]);
    if (counted.length > 0) return;
    await this.check(limit, who);
    throw tooMany(limit, 1);
  }

  async forgive(limit: Limit, who: string): Promise<void> {
    if (this.settings.rateLimits) await this.database.run(FORGIVE, [keyOf(limit, who)]);
  }
}

export function keyOf(limit: Limit, who: string): Buffer {
  return digest(`${limit.name}\n${who}`);
}

export function tooMany(limit: Limit, seconds: number): Refusal {
  return new Refusal('throttled', waitInWords(limit.name, seconds), { retryAfter: seconds });
}

function waitInWords(what: string, seconds: number): string {
  if (seconds === 1) return phrase('Too many {what}. Try again in 1 second.', { what });
  if (seconds < 120)
    return phrase('Too many {what}. Try again in {seconds} seconds.', { what, seconds });
  const minutes = Math.ceil(seconds / 60);
  return phrase('Too many {what}. Try again in {minutes} minutes.', { what, minutes });
}

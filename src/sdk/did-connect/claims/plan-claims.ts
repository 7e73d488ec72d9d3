import { randomInt } from 'node:crypto';
import { checkOptions, TEXT } from '../../connection/check-options.js';
import { provide } from '../authenticator/provided.js';
import type { PlannedClaim } from './claim.js';
import { KINDS } from './claim-kinds.js';
import type { ClaimContext, DeclaredClaim } from './declared-claims.js';

const SHARED_RULES = { description: TEXT, meta: { expected: 'JSON', accepts: () => true } };
const MFA_CHOICES = 3;

interface SharedConfig {
  description?: string;
  meta?: unknown;
  mfa?: boolean;
  optionalFields?: string[];
}

function mfaChoices(): number[] {
  const choices = new Set<number>();
  while (choices.size < MFA_CHOICES) choices.add(randomInt(10, 100));
  return [...choices];
}

function planClaim({ key, type }: DeclaredClaim, config: unknown, mfaOn: boolean): PlannedClaim {
  const kind = KINDS[type];
  checkOptions(config, { ...SHARED_RULES, ...kind.rules });
  const { description = kind.description, meta = {}, ...own } = config as SharedConfig;
  const choices = own.mfa && mfaOn ? mfaChoices() : [];
  return {
    key,
    request: { ...kind.request(own), type, description, meta, mfaCode: choices },
    mfaCode: choices[randomInt(MFA_CHOICES)],
    optionalFields: own.optionalFields,
  };
}

/** Throws for whatever can be known to be wrong before a session exists. */
export function checkDeclared(steps: DeclaredClaim[][], hasChain: boolean): void {
  for (const claim of steps.flat()) {
    if (claim.type === 'asset' && !hasChain)
      throw new TypeError('An asset claim needs "chainInfo": only the chain knows who owns one.');
    if (typeof claim.source !== 'function') planClaim(claim, claim.source, false);
  }
}

/** Each function runs once. Its result is stored, so any replica can check the answer. */
export async function planStep(
  step: DeclaredClaim[],
  context: ClaimContext,
  mfaOn: boolean,
): Promise<PlannedClaim[]> {
  const planned = await Promise.all(
    step.map(async (claim) => planClaim(claim, await provide(claim.source, context), mfaOn)),
  );
  if (planned.filter(({ mfaCode }) => mfaCode).length > 1)
    throw new TypeError('Only one claim of a step can have "mfa".');
  return planned;
}

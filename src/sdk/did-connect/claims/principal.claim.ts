import { toTypeInfoStr } from '@arcblock/did';
import { FLAG } from '../../connection/check-options.js';
import { addressOf } from '../wire/keys.js';
import type { ClaimKind } from './claim.js';
import { DID, OBJECT } from './claim-rules.js';

export interface PrincipalConfig {
  /** The only DID that may answer. */
  target?: string;
  supervised?: boolean;
  targetType?: { key?: string; hash?: string; role?: string; encoding?: string };
}

const DEFAULT_TYPE = { key: 'ed25519', hash: 'sha3', role: 'account', encoding: 'base58' };

export function fitsPrincipal({ target, targetType }: PrincipalConfig, did: string): boolean {
  if (target && target !== did) return false;
  if (!targetType) return true;
  const { pk, hash, role } = toTypeInfoStr(did);
  return (
    pk?.toLowerCase() === targetType.key &&
    hash?.toLowerCase() === targetType.hash &&
    role?.toLowerCase().split('_').at(-1) === targetType.role
  );
}

/** The signed message is the whole proof, so the wallet need not list an answer. */
export const principalClaim: ClaimKind<PrincipalConfig, PrincipalConfig> = {
  description: 'Choose the account to continue with',
  rules: {
    target: { expected: DID.expected, accepts: (value) => value === '' || DID.accepts(value) },
    supervised: FLAG,
    targetType: OBJECT,
  },
  request: ({ target, supervised = false, targetType }) => ({
    target: addressOf(target) ?? '',
    supervised,
    targetType: targetType && { ...DEFAULT_TYPE, ...targetType },
  }),
  verify: async () => undefined,
};

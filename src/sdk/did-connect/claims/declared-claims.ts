import type { Provided } from '../authenticator/provided.js';
import { type Fields, isFields, itemsOf } from '../wire/fields.js';
import type { WalletAgent } from '../wire/user-agent.js';
import type { AgreementConfig } from './agreement.claim.js';
import type { AssetConfig } from './asset.claim.js';
import { CLAIM_TYPES, type ClaimType } from './claim.js';
import type { CredentialConfig } from './credential.claim.js';
import type { PrincipalConfig } from './principal.claim.js';
import type { ProfileConfig } from './profile.claim.js';
import type { SignatureConfig } from './signature.claim.js';

/** What a claim's function is given. The user is empty at the first step. */
export interface ClaimContext {
  userDid: string;
  userPk: string;
  didwallet: WalletAgent | undefined;
  extraParams: Fields;
  context: Fields;
}

interface Configs {
  authPrincipal: PrincipalConfig;
  profile: ProfileConfig;
  signature: SignatureConfig;
  agreement: AgreementConfig;
  verifiableCredential: CredentialConfig;
  asset: AssetConfig;
}

export type ClaimSource<Type extends ClaimType = ClaimType> = Provided<
  Configs[Type] & { description?: string; meta?: unknown },
  ClaimContext
>;

type NamedClaim = { [Type in ClaimType]: readonly [Type, ClaimSource<Type>] }[ClaimType];

/** One prompt in the wallet. A key is a claim's type, or any name for a `[type, claim]` pair. */
export type ClaimStep = Record<string, ClaimSource | NamedClaim | undefined>;

export type Claims = ClaimStep | ClaimStep[];

export interface DeclaredClaim {
  key: string;
  type: ClaimType;
  source: Provided<unknown, ClaimContext>;
}

function declaredClaim([key, value]: [string, unknown]): DeclaredClaim {
  const [name, source] = Array.isArray(value) ? itemsOf(value) : [key, value];
  const type = CLAIM_TYPES.find((each) => each === name);
  if (!type)
    throw new TypeError(`The claim "${key}" must be one of the types ${CLAIM_TYPES.join(', ')}.`);
  return { key, type, source };
}

export function declaredSteps(claims: unknown): DeclaredClaim[][] {
  return itemsOf(claims)
    .map((step) => {
      if (!isFields(step)) throw new TypeError('Claims must be an object, or a list of objects.');
      return Object.entries(step)
        .filter(([, value]) => value !== undefined)
        .map(declaredClaim);
    })
    .filter((step) => step.length > 0);
}

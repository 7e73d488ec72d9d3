import { agreementClaim } from './agreement.claim.js';
import { assetClaim } from './asset.claim.js';
import type { ClaimKind, ClaimType } from './claim.js';
import { credentialClaim } from './credential.claim.js';
import { principalClaim } from './principal.claim.js';
import { profileClaim } from './profile.claim.js';
import { signatureClaim } from './signature.claim.js';

export const KINDS: Record<ClaimType, ClaimKind> = {
  authPrincipal: principalClaim,
  profile: profileClaim,
  signature: signatureClaim,
  agreement: agreementClaim,
  verifiableCredential: credentialClaim,
  asset: assetClaim,
};

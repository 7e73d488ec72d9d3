import { oneOf } from '../../connection/check-options.js';
import { isWebAddress } from '../authenticator/app-info.js';
import { refuse } from '../wire/connect-error.js';
import { bytesOf, hasSigned } from '../wire/keys.js';
import type { ClaimKind } from './claim.js';
import { DIGEST } from './claim-rules.js';
import { HASHES } from './signature.claim.js';

export interface AgreementConfig {
  /** Where the document is. */
  uri: string;
  /** The hash of the document, by `method`. */
  digest: string;
  method?: string;
}

export const agreementClaim: ClaimKind<AgreementConfig, Required<AgreementConfig>> = {
  description: 'Agree to this document to continue',
  rules: {
    uri: { expected: 'an http or https address', accepts: isWebAddress },
    digest: DIGEST,
    method: oneOf([...HASHES.keys()]),
  },
  request({ uri, digest, method = 'sha2' }) {
    if (!uri || !digest) throw new TypeError('An agreement claim needs "uri" and "digest".');
    return { uri, digest, method };
  },
  async verify({ uri, digest, method }, { agreed, sig }, { user }) {
    if (agreed !== true) refuse('The agreement was not accepted.');
    if (!(await hasSigned(user, bytesOf(digest) ?? Buffer.of(), sig)))
      refuse('The signature of the agreement is not valid.');
    return { uri, digest, method, agreed, sig };
  },
};

import { verifyPresentation } from '@arcblock/vc';
import { FLAG, listOf, TEXT } from '../../connection/check-options.js';
import { refuse } from '../wire/connect-error.js';
import { type Fields, isFields, itemsOf, parseFields } from '../wire/fields.js';
import { signerOf } from '../wire/keys.js';
import type { ClaimKind } from './claim.js';
import { DID, filtersOf, isAmong, type Issuer, ISSUERS, someOf, STRING } from './claim-rules.js';

const MAX_CREDENTIALS = 16;
const MAX_PROOFS = 8;

export interface CredentialFilter {
  type?: string[];
  /** The credential's own id. */
  target?: string;
  trustedIssuers?: Issuer[];
  tag?: string;
  /** Who may be the holder. Without it, only the user. */
  ownerDid?: string[];
  claimUrl?: string;
  acquireUrl?: string;
}

export interface CredentialConfig extends Omit<CredentialFilter, 'type'> {
  item?: string[];
  optional?: boolean;
  filters?: CredentialFilter[];
}

const SHARED_RULES = {
  target: TEXT,
  trustedIssuers: ISSUERS,
  tag: STRING,
  ownerDid: listOf(DID),
  claimUrl: STRING,
  acquireUrl: STRING,
};
const DEFAULTS = { tag: '', ownerDid: [], claimUrl: '', acquireUrl: '' };

const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});
const timeOf = (value: unknown) => (typeof value === 'string' ? Date.parse(value) : NaN);

function meets(credential: Fields, filter: CredentialFilter): boolean {
  const { type, target, trustedIssuers, tag, ownerDid } = filter;
  return (
    (!type || type.some((name) => itemsOf(credential.type).includes(name))) &&
    (!target || credential.id === target) &&
    (!tag || credential.tag === tag) &&
    (!trustedIssuers || isAmong(fieldsOf(credential.issuer).id, trustedIssuers)) &&
    (!ownerDid?.length || isAmong(fieldsOf(credential.credentialSubject).id, ownerDid))
  );
}

/** The claim's own fields always apply. Of its filters, one must. */
function isWanted(credential: Fields, request: CredentialConfig, user: string): boolean {
  const isUsers = isAmong(fieldsOf(credential.credentialSubject).id, [user]);
  const allowsHolder = ({ ownerDid }: CredentialFilter) =>
    isUsers || Boolean(ownerDid?.length || request.ownerDid?.length);
  return (
    meets(credential, { ...request, type: request.item }) &&
    (request.filters ?? [{}]).some((filter) => meets(credential, filter) && allowsHolder(filter))
  );
}

/** The library lets a date pass that it cannot read. */
function isInDate({ issuanceDate, expirationDate }: Fields): boolean {
  const now = Date.now();
  return (
    timeOf(issuanceDate) <= now && (expirationDate === undefined || timeOf(expirationDate) > now)
  );
}

/**
 * The signers of a credential, if its issuer is one. The library ties a proof's key to its signer
 * only when the proof names both, so by leaving one out anyone could sign as the issuer.
 */
function signersOf(credential: Fields): string[] | undefined {
  const issuer = fieldsOf(credential.issuer);
  const proofs = itemsOf(credential.proof).map(fieldsOf);
  if (proofs.length > MAX_PROOFS) return undefined;
  const signers = proofs.map(({ signer, pk }) => signerOf(signer || issuer.id, pk || issuer.pk));
  const addresses = signers.flatMap((signer) => signer?.address ?? []);
  if (addresses.length < proofs.length || !isAmong(issuer.id, addresses)) return undefined;
  return addresses.flatMap((address) => [address, `did:abt:${address}`]);
}

async function isSigned(presentation: Fields, signers: string[], challenge: string) {
  const proofs = itemsOf(presentation.proof).map(fieldsOf);
  const isShort = ({ pk }: Fields) => typeof pk === 'string' && pk.length <= 200;
  if (proofs.length > MAX_CREDENTIALS || !proofs.every(isShort)) return false;
  type Input = Parameters<typeof verifyPresentation>[0];
  const input = { presentation, trustedIssuers: signers, challenge } as unknown as Input;
  return verifyPresentation(input).catch(() => false);
}

export const credentialClaim: ClaimKind<CredentialConfig, CredentialConfig> = {
  description: 'Present a credential to continue',
  rules: {
    ...SHARED_RULES,
    item: someOf(TEXT),
    optional: FLAG,
    filters: filtersOf({ ...SHARED_RULES, type: someOf(TEXT) }),
  },
  request(config) {
    if (!config.trustedIssuers && !config.filters?.every((filter) => filter.trustedIssuers))
      throw new TypeError('A credential claim needs "trustedIssuers": anyone can issue one.');
    const filters = config.filters?.map((filter) => ({ ...DEFAULTS, ...filter }));
    return { ...DEFAULTS, optional: false, ...config, filters };
  },
  async verify(request, answer, { user, challenge }) {
    if (request.optional && !answer.presentation) return undefined;
    const presentation = parseFields(answer.presentation) ?? {};
    const texts = itemsOf(presentation.verifiableCredential);
    if (texts.length === 0 || texts.length > MAX_CREDENTIALS)
      refuse(`A presentation must hold 1 to ${MAX_CREDENTIALS} credentials.`);
    const credentials = texts.map((text) => parseFields(text) ?? {});
    if (!credentials.every((credential) => isWanted(credential, request, user.address)))
      refuse('The credential is not of the type, issuer or holder that was asked for.');
    if (!credentials.every(isInDate)) refuse('The credential is not in date.');
    const signers = credentials.flatMap(
      (credential) => signersOf(credential) ?? refuse('The issuer did not sign the credential.'),
    );
    if (!(await isSigned(presentation, signers, challenge)))
      refuse('The presentation is not valid.');
    return { presentation: answer.presentation, credentials };
  },
};

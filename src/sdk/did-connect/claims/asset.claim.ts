import { FLAG, listOf, TEXT } from '../../connection/check-options.js';
import { refuse } from '../wire/connect-error.js';
import { type Fields, itemsOf } from '../wire/fields.js';
import { addressOf, hasSigned, signerOf } from '../wire/keys.js';
import { readAsset } from './chain.client.js';
import type { ClaimKind } from './claim.js';
import { DID, filtersOf, isAmong, type Issuer, ISSUERS, someOf, STRING } from './claim-rules.js';

export interface AssetFilter {
  address?: string;
  trustedIssuers?: Issuer[];
  trustedParents?: string[];
  tag?: string;
  ownerDid?: string[];
  consumed?: boolean;
  acquireUrl?: string;
}

export interface AssetConfig extends AssetFilter {
  optional?: boolean;
  filters?: AssetFilter[];
}

const FILTER_RULES = {
  address: DID,
  trustedIssuers: ISSUERS,
  trustedParents: someOf(TEXT),
  tag: STRING,
  ownerDid: listOf(DID),
  consumed: FLAG,
  acquireUrl: STRING,
};
const DEFAULTS = { tag: '', ownerDid: [], acquireUrl: '' };

function meets(state: Fields, filter: AssetFilter): boolean {
  const { address, trustedIssuers, trustedParents, tag, ownerDid, consumed } = filter;
  return (
    (!address || isAmong(state.address, [address])) &&
    (!trustedIssuers || isAmong(state.issuer, trustedIssuers)) &&
    (!trustedParents || isAmong(state.parent, trustedParents)) &&
    (!tag || itemsOf(state.tags).includes(tag)) &&
    (!ownerDid?.length || isAmong(state.owner, ownerDid)) &&
    (consumed === undefined || consumed === Boolean(state.consumedTime))
  );
}

/** A wallet has a DID for each app, so the owner may be another of its accounts than the user. */
export const assetClaim: ClaimKind<AssetConfig, AssetConfig> = {
  description: 'Present an asset to continue',
  rules: { ...FILTER_RULES, optional: FLAG, filters: filtersOf(FILTER_RULES) },
  request(config) {
    const filters = config.filters?.map((filter) => ({ ...DEFAULTS, ...filter }));
    return { ...DEFAULTS, optional: false, ...config, filters };
  },
  async verify(request, answer, evidence) {
    if (request.optional && !answer.asset) return undefined;
    const { ownerPk, ownerProof } = answer;
    const asset = addressOf(answer.asset) ?? refuse('The answer names no asset.');
    const owner = signerOf(answer.ownerDid, ownerPk) ?? refuse("The owner's key is not valid.");
    const hash = owner.hash(Buffer.from(evidence.challenge), 1, 'buffer');
    if (!(await hasSigned(owner, hash, ownerProof))) refuse("The owner's proof is not valid.");
    const state = await readAsset(await evidence.chainInfo(), asset);
    if (!state || !isAmong(state.owner, [owner.address]))
      refuse('The chain does not list the asset under this owner.');
    if (!meets(state, request) || !(request.filters ?? [{}]).some((each) => meets(state, each)))
      refuse('The asset is not one of those that were asked for.');
    return { asset, ownerDid: owner.address, ownerPk, ownerProof, state };
  },
};

import { checkOptions, listOf, oneOf, secondsUpTo } from '../../connection/check-options.js';
import { CLAIM_TYPES, type ClaimType } from '../claims/claim.js';
import { DID } from '../claims/claim-rules.js';
import { isFields, itemsOf } from '../wire/fields.js';
import { addressOf } from '../wire/keys.js';
import { HASHED, readSignedToken } from '../wire/signed-token.js';
import { type AppKey, appWallet } from './app-key.js';

const ROLE = 'DIDConnectAgent';
const YEAR = 366 * 86_400;

/** The master site, as a member knows it. A wallet of `@ocap/wallet` fits. */
export interface Delegator {
  address: string;
  publicKey: string;
}

export interface DelegationOptions {
  /** The master's key. */
  wallet: AppKey;
  /** The member's DID. */
  agentDid: string;
  /** What the member may ask for, besides `authPrincipal`, with which every session begins. */
  claims: ClaimType[];
  /** In seconds. */
  expiresIn: number;
}

export interface Delegation {
  delegator: Delegator;
  /** The certificate. */
  delegation: string;
  expiresAt: Date;
}

/** Lets a member site speak to wallets in the master's name. */
export async function issueDelegation(options: DelegationOptions): Promise<Delegation> {
  const { agentDid, claims, expiresIn } = options;
  checkOptions(
    { agentDid: agentDid ?? null, claims: claims ?? null, expiresIn: expiresIn ?? null },
    { agentDid: DID, claims: listOf(oneOf(CLAIM_TYPES)), expiresIn: secondsUpTo(YEAR) },
  );
  const wallet = appWallet(options.wallet);
  const exp = Math.floor(Date.now() / 1000) + expiresIn;
  const payload = {
    agentDid: `did:abt:${addressOf(agentDid)}`,
    permissions: [{ role: ROLE, claims: [...new Set(['authPrincipal', ...claims])] }],
    exp: String(exp),
  };
  return {
    delegator: { address: wallet.address, publicKey: wallet.publicKey },
    delegation: await wallet.signJWT(payload, true, HASHED),
    expiresAt: new Date(exp * 1000),
  };
}

/** The claim types that a certificate allows `agent`. It throws unless the certificate holds. */
export async function delegatedClaims(
  certificate: unknown,
  delegator: Delegator,
  agent: string,
): Promise<unknown[]> {
  const token = await readSignedToken(certificate, delegator.publicKey);
  if (!token || token.signer.address !== addressOf(delegator.address))
    throw new Error('The delegation is missing, has expired or was not signed by the delegator.');
  if (addressOf(token.body.agentDid) !== agent)
    throw new Error('The delegation was issued to another app.');
  return itemsOf(token.body.permissions)
    .filter(isFields)
    .filter(({ role }) => role === ROLE)
    .flatMap(({ claims }) => itemsOf(claims));
}

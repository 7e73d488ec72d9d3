import type { OptionRule } from '../../connection/check-options.js';
import type { ChainInfo } from '../authenticator/app-info.js';
import type { Fields } from '../wire/fields.js';
import type { Signer } from '../wire/keys.js';

/** The claims whose answers can be verified. No other is ever asked for. */
export const CLAIM_TYPES = [
  'authPrincipal',
  'profile',
  'signature',
  'agreement',
  'verifiableCredential',
  'asset',
] as const;

export type ClaimType = (typeof CLAIM_TYPES)[number];

/** A claim as the wallet receives it. */
export interface ClaimRequest extends Fields {
  type: ClaimType;
  description: string;
  meta: unknown;
  mfaCode: number[];
}

/** A request, with what the wallet must not be told. */
export interface PlannedClaim {
  key: string;
  request: ClaimRequest;
  /** The right one of the request's codes. */
  mfaCode?: number;
  optionalFields?: string[];
}

/** A verified answer. It holds nothing that the wallet merely echoed. */
export interface ClaimAnswer extends Fields {
  type: ClaimType;
  /** The claim's name in `claims`. */
  key: string;
  meta: unknown;
  /** For a profile: its fields, which are also on the answer itself. */
  value?: Record<string, string>;
}

/** What an answer is checked against, besides its request. */
export interface Evidence {
  user: Signer;
  challenge: string;
  planned: PlannedClaim;
  chainInfo(): Promise<ChainInfo>;
}

export interface ClaimKind<Config = object, Request = object> {
  description: string;
  rules: Record<string, OptionRule>;
  /** Throws a TypeError for a claim that could not be verified. */
  request(config: Config): Request;
  /** Throws a ConnectError for a bad answer. Gives nothing if an optional claim was skipped. */
  verify(request: Request, answer: Fields, evidence: Evidence): Promise<Fields | undefined>;
}

import type { ClaimAnswer, PlannedClaim } from '../claims/claim.js';
import type { Fields } from '../wire/fields.js';
import type { WalletAgent } from '../wire/user-agent.js';

export type FinalStatus = 'succeed' | 'error' | 'busy' | 'forbidden' | 'expired';
export type Status = 'created' | 'scanned' | FinalStatus;

export const LIVE: readonly Status[] = ['created', 'scanned'];

export interface SessionState {
  /** From the browser. */
  extraParams: Fields;
  /** From the app; no browser or wallet sees it. */
  context: Fields;
  /** The public key that secure values are sealed to. */
  sealingKey: string;
  /** The `_ek_` of a browser that wants to open secure values itself. */
  browserKey?: string;
  /** Whether the page is on another device than the wallet, so that a code can tie the two. */
  mfaSupported: boolean;
  /** What is asked at each step, as far as that is known. */
  steps: PlannedClaim[][];
  answers: ClaimAnswer[];
  /** The only DID that may answer. */
  target?: string;
  did?: string;
  pk?: string;
  wallet?: WalletAgent;
  error?: string;
  nextWorkflow?: string;
  /** The session that ends when this one does. */
  prevToken?: string;
}

export interface SessionRecord {
  token: string;
  action: string;
  status: Status;
  step: number;
  /** Null once it is spent, until the next step has one. */
  challenge: string | null;
  expiresAt: Date;
  /** Whether the browser has collected the result. */
  released: boolean;
  state: SessionState;
  /** The app's values, each as JSON text or sealed, kept apart from the fields above. */
  values: Record<string, string>;
}

export function isLive({ status }: Pick<SessionRecord, 'status'>): boolean {
  return LIVE.includes(status);
}

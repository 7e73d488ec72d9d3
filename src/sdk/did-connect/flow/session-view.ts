import type { ClaimAnswer } from '../claims/claim.js';
import type { SessionRecord, Status } from '../storage/session-record.js';
import type { Fields } from '../wire/fields.js';
import type { WalletAgent } from '../wire/user-agent.js';
import { plainValues, secureValues } from './session-values.js';

/** Without the browser's secret, there is `status` and nothing else. */
export interface SessionView {
  status: Status;
  token?: string;
  currentStep?: number;
  did?: string | undefined;
  pk?: string | undefined;
  error?: string | undefined;
  mfaSupported?: boolean;
  mfaCode?: number;
  extraParams?: Fields;
  connectedWallet?: WalletAgent | undefined;
  nextWorkflow?: string | undefined;
  prevToken?: string | undefined;
  values?: Fields;
}

export interface SessionResult {
  token: string;
  userDid: string;
  userPk: string;
  claims: ClaimAnswer[];
  didwallet: WalletAgent | undefined;
  extraParams: Fields;
  context: Fields;
  values: Fields;
  secureValues: Fields;
  /** The `_ek_` that the browser gave at the start, if any. */
  browserKey: string | undefined;
}

export function viewOf({ token, status, step, state, values }: SessionRecord): SessionView {
  // What one session hands to the next is the app's business, and may be private.
  const { previousWorkflowData, ...extraParams } = state.extraParams;
  return {
    token,
    status,
    currentStep: step,
    did: state.did,
    pk: state.pk,
    error: state.error,
    mfaSupported: state.mfaSupported,
    mfaCode: state.steps[step]?.find(({ mfaCode }) => mfaCode)?.mfaCode ?? 0,
    extraParams,
    connectedWallet: state.wallet,
    nextWorkflow: state.nextWorkflow,
    prevToken: state.prevToken,
    values: plainValues(values),
  };
}

export function resultOf({ token, state, values }: SessionRecord, secret: string): SessionResult {
  return {
    token,
    userDid: state.did ?? '',
    userPk: state.pk ?? '',
    claims: state.answers,
    didwallet: state.wallet,
    extraParams: state.extraParams,
    context: state.context,
    values: plainValues(values),
    secureValues: secureValues(values, secret),
    browserKey: state.browserKey,
  };
}

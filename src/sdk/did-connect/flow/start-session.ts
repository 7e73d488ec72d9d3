import type { AppRequest } from '../../http/request.js';
import type { AppInfo } from '../authenticator/app-info.js';
import { planStep } from '../claims/plan-claims.js';
import type { SessionRecord, SessionState } from '../storage/session-record.js';
import { refuse } from '../wire/connect-error.js';
import { deepLinkTo } from '../wire/deep-link.js';
import { type Fields, isFields } from '../wire/fields.js';
import { addressOf } from '../wire/keys.js';
import { walletAgentOf } from '../wire/user-agent.js';
import { newChallenge, newSecret, tokenOf } from './browser-secret.js';
import { consult, explain, inform } from './callbacks.js';
import { linkedSession } from './chain-sessions.js';
import { endSession } from './end-session.js';
import { type FlowSetup, occasionOf, urlOf } from './flow-setup.js';
import { sealingKeyOf } from './session-values.js';

const DEFAULT_LIFE = 300;
const MAX_PARAMS_LENGTH = 8192;

export interface StartInput {
  /** What the browser sent. It becomes `extraParams`. */
  params?: Fields;
  /** The app's own JSON data, for its claims and callbacks. */
  context?: Fields;
  /** The DID that this browser is known by, for auto-connect and `connectedDidOnly`. */
  connectedDid?: string | undefined;
  /** The only DID that may answer. */
  target?: string | undefined;
  userAgent?: string | undefined;
  req?: AppRequest;
}

export interface StartedSession {
  token: string;
  /** For the browser that asked, and never for the QR code. */
  secret: string;
  status: 'created';
  /** The deep link, which is also the content of the QR code. */
  url: string;
  expiresAt: Date;
  appInfo: AppInfo;
  memberAppInfo?: AppInfo | undefined;
  extra: Fields;
}

const isOff = (value: unknown) => value === false || value === 'false';

function targetOf({ shared }: FlowSetup, input: StartInput): string | undefined {
  const forced = input.params?.forceConnected;
  const named: unknown[] = input.target === undefined ? [] : [input.target];
  if (shared.connectedDidOnly) named.push(input.connectedDid);
  if (forced === true || forced === 'true') named.push(input.connectedDid || []);
  else if (forced && !isOff(forced)) named.push(forced);
  const addresses = new Set(named.flat().map(addressOf));
  if (addresses.has(undefined) || addresses.size > 1)
    refuse('This session needs one known DID to connect.');
  return [...addresses][0];
}

async function firstState(setup: FlowSetup, input: StartInput, secret: string) {
  // Only an earlier session may supply `previousWorkflowData`.
  const { _ek_: browserKey, nw, previousWorkflowData, ...extraParams } = input.params ?? {};
  if (JSON.stringify(extraParams).length > MAX_PARAMS_LENGTH)
    refuse('The parameters are too long.');
  if (browserKey && !(typeof browserKey === 'string' && /^[\w-]{43}=?$/.test(browserKey)))
    refuse('_ek_ must be an X25519 public key in base64url.');
  const next = nw ? await linkedSession(setup, nw) : undefined;
  if (nw && next?.record.status !== 'created')
    refuse('nw must be the link of an unused session of this app.');
  const state: SessionState = {
    extraParams,
    context: input.context ?? {},
    sealingKey: sealingKeyOf(secret),
    browserKey: typeof browserKey === 'string' ? browserKey : undefined,
    mfaSupported: walletAgentOf(input.userAgent).os === '',
    target: targetOf(setup, input),
    nextWorkflow: next?.link,
    steps: [],
    answers: [],
  };
  const { context, mfaSupported } = state;
  const nobody = { userDid: '', userPk: '', didwallet: undefined, extraParams, context };
  return { ...state, steps: [await planStep(setup.steps[0] ?? [], nobody, mfaSupported)] };
}

/** A phone opens the deep link itself, so it needs no notification. */
function autoConnect(setup: FlowSetup, input: StartInput, record: SessionRecord, url: string) {
  const { autoConnect: isOn = true, sendNotificationFn } = setup.shared;
  const did = addressOf(input.connectedDid);
  const isPhone = ['ios', 'android'].includes(walletAgentOf(input.userAgent).os);
  if (!isOn || !sendNotificationFn || !did || isPhone || isOff(input.params?.autoConnect))
    return {};
  if ((record.state.target ?? did) !== did) return {};
  const checkUrl = urlOf(setup, 'status', record.token);
  // The QR code works without it, so the page does not wait for the notification.
  void inform(setup, record, () => sendNotificationFn(did, { type: 'connect', url, checkUrl }));
  return { connectedDid: did, saveConnect: true };
}

export async function startSession(setup: FlowSetup, input: StartInput): Promise<StartedSession> {
  const call = { setup, req: input.req };
  const secret = newSecret();
  const token = tokenOf(secret);
  const state = await firstState(setup, input, secret);
  const { appInfo, memberAppInfo } = await setup.authenticator.identity(occasionOf(call, state));
  const expiresAt = new Date(Date.now() + (setup.options.expiresIn ?? DEFAULT_LIFE) * 1000);
  const record: SessionRecord = {
    token,
    action: setup.options.action,
    status: 'created',
    step: 0,
    challenge: newChallenge(),
    expiresAt,
    released: false,
    state,
    values: {},
  };
  await setup.storage.create(record);
  const given = await consult('onStart', call, record).catch(async (error: unknown) => {
    await endSession(call, record, { status: 'error', error: await explain(setup, error, record) });
    throw error;
  });
  const url = deepLinkTo(urlOf(setup, 'auth', token));
  const extra = { ...(isFields(given) && given), ...autoConnect(setup, input, record, url) };
  return { token, secret, status: 'created', url, expiresAt, appInfo, memberAppInfo, extra };
}

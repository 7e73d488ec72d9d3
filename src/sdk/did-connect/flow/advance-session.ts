import { holdsAssets } from '../authenticator/app-info.js';
import type { WalletMessage } from '../authenticator/wallet-authenticator.js';
import { declaredSteps } from '../claims/declared-claims.js';
import { checkDeclared, planStep } from '../claims/plan-claims.js';
import { LIVE, type SessionRecord } from '../storage/session-record.js';
import type { Change } from '../storage/session-storage.js';
import { refuse } from '../wire/connect-error.js';
import { isFields } from '../wire/fields.js';
import { newChallenge } from './browser-secret.js';
import { consult, contextOf } from './callbacks.js';
import { handOver } from './chain-sessions.js';
import { endSession } from './end-session.js';
import type { AuthResult } from './flow-options.js';
import { type Call, occasionOf } from './flow-setup.js';
import { ENDED, signStep } from './send-request.js';

/** The user is known now. Claims from `onConnect` take the place of the declared ones. */
async function planRest(call: Call, record: SessionRecord): Promise<SessionRecord> {
  const { state } = record;
  const dynamic = await consult('onConnect', call, record);
  const declared = dynamic ? declaredSteps(dynamic) : call.setup.steps.slice(1);
  const chain = await call.setup.authenticator.chainInfo(occasionOf(call, state));
  checkDeclared(declared, holdsAssets(chain));
  const context = contextOf(call, record);
  const rest = await Promise.all(
    declared.map((step) => planStep(step, context, state.mfaSupported)),
  );
  return { ...record, state: { ...state, steps: [...state.steps, ...rest] } };
}

/** Refuses if the browser has given up since the answer was accepted. */
async function save({ setup }: Call, { token, step }: SessionRecord, change: Change) {
  const saved = await setup.storage.update(
    token,
    { statuses: LIVE, step, challenge: null },
    change,
  );
  if (!saved) refuse(ENDED);
}

async function askNext(call: Call, record: SessionRecord): Promise<WalletMessage> {
  const next = { step: record.step + 1, challenge: newChallenge(), state: record.state };
  const message = await signStep(call, { ...record, ...next });
  await save(call, record, next);
  return message;
}

async function conclude(call: Call, record: SessionRecord): Promise<WalletMessage> {
  const { setup } = call;
  await save(call, record, { state: record.state });
  const returned = await consult('onAuth', call, record);
  const result: AuthResult = isFields(returned) ? returned : {};
  const { errorMessage, nextToken, nextWorkflowData, nextWorkflow: _link, ...rest } = result;
  const { successMessage, nextUrl, cookies = {}, storages = {}, ...response } = rest;
  if (errorMessage) refuse(errorMessage);
  const nextWorkflow = await handOver(setup, record, result);
  const state = { ...record.state, nextWorkflow };
  const message = await setup.authenticator.signResult(
    { successMessage, nextWorkflow, nextUrl, cookies, storages, response },
    occasionOf(call, state),
  );
  if (nextToken) await save(call, record, { state });
  else if (!(await endSession(call, { ...record, state }, { status: 'succeed' }))) refuse(ENDED);
  return message;
}

/** Goes on from a step whose answers are verified: to the next one, or to the end. */
export async function advance(call: Call, answered: SessionRecord): Promise<WalletMessage> {
  const record = answered.step === 0 ? await planRest(call, answered) : answered;
  const isLast = record.step + 1 >= record.state.steps.length;
  return isLast ? conclude(call, record) : askNext(call, record);
}

import { textOf } from '../../connection/text-of.js';
import type { SessionRecord } from '../storage/session-record.js';
import { ConnectError } from '../wire/connect-error.js';
import { isFields } from '../wire/fields.js';
import type { CallbackContext, Failure } from './flow-options.js';
import type { Call, FlowSetup } from './flow-setup.js';
import { storedValues } from './session-values.js';

export const UNEXPECTED = 'The app could not handle the request.';

const messageOf = (error: unknown) => textOf(isFields(error) ? error.message : error) ?? UNEXPECTED;

export function contextOf({ setup, req, challenge }: Call, record: SessionRecord): CallbackContext {
  const { token, action, status, step, state } = record;
  const user = { userDid: state.did ?? '', userPk: state.pk ?? '' };
  return {
    ...user,
    token,
    action,
    status,
    step,
    req,
    challenge: challenge ?? '',
    didwallet: state.wallet,
    extraParams: state.extraParams,
    context: state.context,
    claims: state.answers,
    session: { ...user, token, status, error: state.error },
    async updateSession(values, secure) {
      if (!isFields(values)) throw new TypeError('updateSession takes an object of values.');
      const stored = storedValues(values, secure ? state.sealingKey : undefined);
      await setup.storage.update(token, {}, { values: stored });
    },
  };
}

/** Tells `onError`, or else the logger. It never throws. */
export async function report(setup: FlowSetup, err: unknown, record?: SessionRecord) {
  const { logger = console } = setup.shared;
  const { onError = (failure: Failure) => logger.error(failure.err) } = setup.options;
  const details = { err, token: record?.token, extraParams: record?.state.extraParams };
  try {
    await onError(Object.assign(new Error(messageOf(err), { cause: err }), details));
  } catch (error) {
    logger.error(error);
  }
}

/** Runs a callback that can stop the session. What it throws is its message to the user. */
export async function consult(
  name: 'onStart' | 'onConnect' | 'onAuth',
  call: Call,
  record: SessionRecord,
): Promise<unknown> {
  try {
    return await call.setup.options[name]?.(contextOf(call, record));
  } catch (error) {
    await report(call.setup, error, record);
    throw new ConnectError(messageOf(error));
  }
}

/** Runs code whose failure must not change the outcome. */
export async function inform(setup: FlowSetup, record: SessionRecord, run: () => unknown) {
  try {
    await run();
  } catch (error) {
    await report(setup, error, record);
  }
}

/** The text that may be shown for an error. Any but a refusal is reported and kept private. */
export async function explain(setup: FlowSetup, error: unknown, record?: SessionRecord) {
  if (error instanceof ConnectError) return error.message;
  await report(setup, error, record);
  return UNEXPECTED;
}

/** The channel is named by the token, which the QR code shows, so it carries the status alone. */
export function pushStatus(setup: FlowSetup, record: SessionRecord): void {
  const { token, status } = record;
  void inform(setup, record, () => setup.shared.sendToRelayFn?.(token, 'updated', { status }));
}

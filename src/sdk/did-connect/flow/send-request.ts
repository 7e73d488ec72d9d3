import type { WalletMessage } from '../authenticator/wallet-authenticator.js';
import { isLive, type SessionRecord } from '../storage/session-record.js';
import { refuse } from '../wire/connect-error.js';
import { pushStatus } from './callbacks.js';
import { type Call, occasionOf, urlOf } from './flow-setup.js';

export const ENDED = 'This session has ended. Start again from the page.';

export type OpenSession = SessionRecord & { challenge: string };

export function mustBeOpen(record: SessionRecord | undefined): asserts record is OpenSession {
  if (!record || record.status === 'expired') refuse('This session is unknown or has expired.');
  if (!isLive(record)) refuse(ENDED);
  if (record.challenge === null) refuse('This request has been answered already.');
}

/** The signed request for the step at which a session stands. */
export function signStep(call: Call, record: OpenSession): Promise<WalletMessage> {
  const { token, challenge, step, state } = record;
  const requestedClaims = (state.steps[step] ?? []).map(({ request }) =>
    request.type === 'authPrincipal' && state.target
      ? { ...request, target: state.target }
      : request,
  );
  const request = { challenge, requestedClaims, url: urlOf(call.setup, 'auth', token) };
  return call.setup.authenticator.signRequest(request, occasionOf(call, state));
}

/** Nothing signs this call, so all it can do is turn `created` into `scanned`. */
export async function sendRequest(call: Call, record: OpenSession): Promise<WalletMessage> {
  const { setup } = call;
  const message = await signStep(call, record);
  const change = { status: 'scanned' } as const;
  const scanned = await setup.storage.update(record.token, { statuses: ['created'] }, change);
  if (scanned) pushStatus(setup, scanned);
  return message;
}

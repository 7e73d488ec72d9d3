import { toBase58 } from '@ocap/util';
import type { WalletMessage } from '../authenticator/wallet-authenticator.js';
import { fitsPrincipal, type PrincipalConfig } from '../claims/principal.claim.js';
import { verifyAnswers } from '../claims/verify-answers.js';
import { LIVE, type SessionRecord } from '../storage/session-record.js';
import { refuse } from '../wire/connect-error.js';
import { readSignedToken, type SignedToken } from '../wire/signed-token.js';
import { walletAgentOf } from '../wire/user-agent.js';
import { advance } from './advance-session.js';
import { explain } from './callbacks.js';
import { type Ending, endSession } from './end-session.js';
import { type Call, occasionOf } from './flow-setup.js';
import type { OpenSession } from './send-request.js';

export interface Answer {
  userPk?: unknown;
  userInfo?: unknown;
  userAgent?: string | undefined;
}

const SWITCHED = 'The account is not the one that began this session.';

const WITHDRAWALS = new Map<unknown, Ending>([
  ['declineAuth', { status: 'error', error: 'The request was declined.', callback: 'onDecline' }],
  ['busy', { status: 'busy', error: 'The wallet is busy with another request.' }],
]);

function isWanted({ step, state }: SessionRecord, did: string): boolean {
  const principals = (state.steps[step] ?? []).filter((c) => c.request.type === 'authPrincipal');
  return (
    (state.target ?? did) === did &&
    principals.every(({ request }) => fitsPrincipal(request as PrincipalConfig, did))
  );
}

/** A refusal here leaves the session as it was, so a stranger's noise cannot lock the user out. */
async function authenticate({ setup }: Call, record: OpenSession, answer: Answer) {
  const signed = await readSignedToken(answer.userInfo, answer.userPk);
  // The app's own request holds the challenge under a good signature, and anyone can fetch it.
  if (!signed || signed.signer.address === setup.authenticator.did) refuse('Invalid JWT token');
  const { challenge, action = 'responseAuth' } = signed.body;
  if (challenge !== record.challenge) refuse('Challenge mismatch');
  if (action !== 'responseAuth' && !WITHDRAWALS.has(action)) refuse('The action is unknown.');
  if (!record.state.did && !isWanted(record, signed.signer.address))
    refuse('This session is for another account.');
  return signed;
}

async function accept(call: Call, record: SessionRecord, { signer, body }: SignedToken) {
  const { authenticator } = call.setup;
  const { state } = record;
  const occasion = occasionOf(call, state);
  const withdrawal = WITHDRAWALS.get(body.action);
  if (withdrawal) {
    await endSession(call, record, withdrawal);
    return authenticator.signResult({}, occasion);
  }
  if (!isWanted(record, signer.address)) refuse('This session is for another account.');
  // It throws if the delegation has run out since the request was sent.
  await authenticator.identity(occasion);
  const answers = await verifyAnswers(state.steps[record.step] ?? [], body.requestedClaims, {
    user: signer,
    challenge: call.challenge ?? '',
    chainInfo: () => authenticator.chainInfo(occasion),
  });
  return advance(call, { ...record, state: { ...state, answers: [...state.answers, ...answers] } });
}

export async function takeAnswer(
  unproved: Call,
  open: OpenSession,
  answer: Answer,
): Promise<WalletMessage> {
  const signed = await authenticate(unproved, open, answer);
  const { token, step, challenge } = open;
  const call = { ...unproved, challenge };
  const did = signed.signer.address;
  if ((open.state.did ?? did) !== did) {
    await endSession(call, open, { status: 'forbidden', error: SWITCHED });
    refuse(SWITCHED);
  }
  const user = { did, pk: toBase58(signed.signer.publicKey) };
  const spent = await call.setup.storage.update(
    token,
    { statuses: LIVE, step, challenge, expiresAfter: new Date() },
    {
      status: 'scanned',
      challenge: null,
      state: { ...open.state, ...user, wallet: walletAgentOf(answer.userAgent) },
    },
  );
  if (!spent) refuse('This request has been answered already, or has expired.');
  try {
    return await accept(call, spent, signed);
  } catch (thrown) {
    const error = await explain(call.setup, thrown, spent);
    await endSession(call, spent, { status: 'error', error });
    refuse(error);
  }
}

import { textOf } from '../../connection/text-of.js';
import type { SessionRecord } from '../storage/session-record.js';
import { refuse } from '../wire/connect-error.js';
import { authUrlOf, deepLinkTo, TOKEN_PARAMETER } from '../wire/deep-link.js';
import { isFields } from '../wire/fields.js';
import { isToken, newChallenge } from './browser-secret.js';
import type { AuthResult } from './flow-options.js';
import { type FlowSetup, urlOf } from './flow-setup.js';

const UNAVAILABLE = 'The next session is no longer open.';

interface Linked {
  record: SessionRecord;
  link: string;
}

async function sessionOf(setup: FlowSetup, token: unknown): Promise<Linked | undefined> {
  const record = isToken(token) ? await setup.storage.read(token) : undefined;
  const owner = record && setup.setupOf(record);
  return owner && { record, link: deepLinkTo(urlOf(owner, 'auth', record.token)) };
}

/** The session of ours that a link opens. */
export async function linkedSession(setup: FlowSetup, link: unknown): Promise<Linked | undefined> {
  const url = authUrlOf(link);
  const linked = await sessionOf(setup, url?.searchParams.get(TOKEN_PARAMETER));
  return linked && authUrlOf(linked.link)?.href === url?.href ? linked : undefined;
}

/**
 * Prepares the session that follows `record`, and gives the link to it. The data goes from record
 * to record, where nobody can alter it, and only the same DID can go on.
 */
export async function handOver(
  setup: FlowSetup,
  { token, state }: SessionRecord,
  result: AuthResult,
): Promise<string | undefined> {
  const link = textOf(result.nextWorkflow) ?? state.nextWorkflow;
  const next = result.nextToken
    ? await sessionOf(setup, result.nextToken)
    : await linkedSession(setup, link);
  if (!next && result.nextToken) refuse(UNAVAILABLE);
  if (!next) return link;
  const { record } = next;
  const { target = state.did, prevToken } = record.state;
  if (target !== state.did || prevToken) refuse(UNAVAILABLE);
  const earlier = state.extraParams.previousWorkflowData;
  const previousWorkflowData = { ...(isFields(earlier) && earlier), ...result.nextWorkflowData };
  const changed = await setup.storage.update(
    record.token,
    { statuses: ['created'], step: 0, challenge: record.challenge, expiresAfter: new Date() },
    {
      challenge: newChallenge(),
      state: {
        ...record.state,
        target,
        prevToken: result.nextToken ? token : undefined,
        extraParams: { ...record.state.extraParams, previousWorkflowData },
      },
    },
  );
  return changed ? next.link : refuse(UNAVAILABLE);
}

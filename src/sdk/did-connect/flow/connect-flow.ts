import type { AppRequest } from '../../http/request.js';
import type { WalletMessage } from '../authenticator/wallet-authenticator.js';
import { isLive, type SessionRecord } from '../storage/session-record.js';
import { isSecretOf, tokenOf } from './browser-secret.js';
import { explain } from './callbacks.js';
import { endSession, EXPIRED, GRACE } from './end-session.js';
import { findSession } from './find-session.js';
import { type Call, type FlowSetup, occasionOf } from './flow-setup.js';
import { mustBeOpen, type OpenSession, sendRequest } from './send-request.js';
import { resultOf, type SessionResult, type SessionView, viewOf } from './session-view.js';
import { type StartedSession, type StartInput, startSession } from './start-session.js';
import { type Answer, takeAnswer } from './take-answer.js';

/** Inputs are `unknown` so that they can be passed as they arrived. */
export interface WalletInput {
  token: unknown;
  req?: AppRequest;
}

export interface BrowserInput extends WalletInput {
  secret?: unknown;
}

/** The sessions of one action, free of any framework: data in, data out. */
export class ConnectFlow {
  constructor(readonly setup: FlowSetup) {}

  /** Throws a `ConnectError` for bad parameters, or if `onStart` throws. */
  start(input: StartInput = {}): Promise<StartedSession> {
    return startSession(this.setup, input);
  }

  /** Gives nothing for an unknown token. It releases nothing, so it can be called at will. */
  async status({ token, secret, req }: BrowserInput): Promise<SessionView | undefined> {
    const record = await findSession({ setup: this.setup, req }, token);
    if (!record) return undefined;
    return isSecretOf(record.token, secret) ? viewOf(record) : { status: record.status };
  }

  /** The result of a session that has succeeded: to one caller, once, on any replica. */
  async redeem(secret: unknown): Promise<SessionResult | undefined> {
    if (typeof secret !== 'string') return undefined;
    const record = await findSession({ setup: this.setup }, tokenOf(secret));
    if (record?.status !== 'succeed') return undefined;
    const released = await this.setup.storage.update(
      record.token,
      { statuses: ['succeed'], released: false, expiresAfter: new Date(Date.now() - GRACE) },
      { released: true },
    );
    return released && resultOf(released, secret);
  }

  /** Ends a session that the browser gives up. False for an unknown token or a wrong secret. */
  async timeout({ token, secret, req }: BrowserInput): Promise<boolean> {
    const call = { setup: this.setup, req };
    for (;;) {
      const record = await findSession(call, token);
      if (!record || !isSecretOf(record.token, secret)) return false;
      // The wallet may move the session on between the two steps.
      if (!isLive(record) || (await endSession(call, record, EXPIRED))) return true;
    }
  }

  /** What a wallet gets for GET `auth`. Send it with status 200: a refusal is signed too. */
  authRequest(input: WalletInput): Promise<WalletMessage> {
    return this.#reply(input, sendRequest);
  }

  /** What a wallet gets for POST `auth`: the next request, the result or a refusal. */
  authAnswer(input: WalletInput & Answer): Promise<WalletMessage> {
    return this.#reply(input, (call, record) => takeAnswer(call, record, input));
  }

  async #reply(
    { token, req }: WalletInput,
    handle: (call: Call, record: OpenSession) => Promise<WalletMessage>,
  ): Promise<WalletMessage> {
    const call = { setup: this.setup, req };
    let record: SessionRecord | undefined;
    try {
      record = await findSession(call, token);
      mustBeOpen(record);
      return await handle(call, record);
    } catch (error) {
      const errorMessage = await explain(this.setup, error, record);
      return this.setup.authenticator.signResult({ errorMessage }, occasionOf(call, record?.state));
    }
  }
}

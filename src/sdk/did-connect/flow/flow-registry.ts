import type { ConnectFlow } from './connect-flow.js';
import { GRACE } from './end-session.js';

/** Finds the flow whose callbacks a session must get. */
export class FlowRegistry {
  readonly #byAction = new Map<string, ConnectFlow>();
  readonly #byToken = new Map<unknown, { flow: ConnectFlow; until: number }>();

  add(flow: ConnectFlow): void {
    this.#byAction.set(flow.setup.options.action, flow);
  }

  /** An action that is attached anew for each request has callbacks that belong to one session. */
  pin(flow: ConnectFlow, { token, expiresAt }: { token: string; expiresAt: Date }): void {
    this.#byToken.set(token, { flow, until: expiresAt.getTime() + GRACE });
  }

  find(action: string, token?: unknown): ConnectFlow | undefined {
    const pinned = this.#byToken.get(token)?.flow;
    return pinned?.setup.options.action === action ? pinned : this.#byAction.get(action);
  }

  all(): ConnectFlow[] {
    return [...this.#byAction.values()];
  }

  dropOldPins(): void {
    for (const [token, { until }] of this.#byToken)
      if (until < Date.now()) this.#byToken.delete(token);
  }
}

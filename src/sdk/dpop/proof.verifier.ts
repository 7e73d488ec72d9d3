import type { IncomingMessage } from 'node:http';
import type { ConnectionOptions } from '../connection/settings.js';
import { unavailable } from '../http/refusal.js';
import { type AppRequest, headerOf, rawOf, targetOf } from '../http/request.js';
import { type AppResponse, exposeHeader, setHeader } from '../http/response.js';
import { CLOCK_SKEW } from '../signing/app-key.js';
import type { AccessToken } from '../tokens/access-token.reader.js';
import { TokenFault } from '../tokens/challenge.js';
import type { DpopOptions } from './dpop-options.js';
import { Nonces } from './nonces.js';
import { type Proof, PROOF_LIFETIME, readProof } from './read-proof.js';
import { MemoryReplayStore, type ReplayStore } from './replay-store.js';

/** For as long as a proof can pass, also on a replica whose clock is behind. */
const RETENTION = PROOF_LIFETIME + 2 * CLOCK_SKEW;

const processStore = new MemoryReplayStore();

/** A request that passes two checks has not replayed its own proof. */
const spentIn = new WeakMap<IncomingMessage, ReplayStore[]>();

/** RFC 9449 §7.1: the sender of a bound token must hold its key. */
export class ProofVerifier {
  readonly #store: ReplayStore;
  readonly #nonces: Nonces | undefined;

  /** `origin` is from the settings: a `Host` header would let in proofs made for other servers. */
  constructor(
    options: ConnectionOptions & DpopOptions,
    private readonly origin: string,
  ) {
    this.#store = options.replayStore ?? processStore;
    this.#nonces = options.dpopNonce ? new Nonces(options, origin) : undefined;
  }

  /** Throws a `TokenFault`. Only a valid token gets here, so strangers cannot fill the store. */
  async verify(
    request: AppRequest,
    response: AppResponse,
    token: string,
    { thumbprint }: AccessToken,
  ): Promise<void> {
    if (!thumbprint) throw new TokenFault('invalid_token', 'The token is not bound to a DPoP key.');
    const proof = await readProof(headerOf(request, 'dpop'), {
      method: request.method ?? '',
      origin: this.origin,
      path: targetOf(request).path,
      token,
    });
    if (proof.thumbprint !== thumbprint)
      throw new TokenFault('invalid_token', 'The token is bound to another key than the proof.');
    this.#checkNonce(proof, response);
    await this.#spend(proof, rawOf(request));
  }

  #checkNonce({ nonce = '' }: Proof, response: AppResponse): void {
    const current = this.#nonces?.current();
    if (current === undefined || nonce === current) return;
    // §8.2: a client that gets the next nonce with a success need not be refused for it later.
    setHeader(response, 'dpop-nonce', current);
    setHeader(response, 'cache-control', 'no-store');
    exposeHeader(response, 'DPoP-Nonce');
    if (!this.#nonces?.isRecent(nonce))
      throw new TokenFault('use_dpop_nonce', 'Put the value of DPoP-Nonce in the proof.');
  }

  async #spend({ id }: Proof, request: IncomingMessage): Promise<void> {
    const stores = spentIn.get(request) ?? [];
    if (stores.includes(this.#store)) return;
    let isFirstUse: boolean;
    try {
      isFirstUse = await this.#store.spend(id, RETENTION);
    } catch {
      throw unavailable('The replay store could not record a DPoP proof: it is full or away.');
    }
    if (!isFirstUse) throw new TokenFault('invalid_dpop_proof', 'The proof has been used before.');
    spentIn.set(request, [...stores, this.#store]);
  }
}

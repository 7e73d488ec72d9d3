import { toBase58 } from '@ocap/util';
import type { WalletObject } from '@ocap/wallet';
import { checkOptions, type OptionRules, TEXT } from '../../connection/check-options.js';
import type { AppRequest } from '../../http/request.js';
import type { ClaimRequest } from '../claims/claim.js';
import { type Fields, isFields } from '../wire/fields.js';
import { addressOf, signsWholeMessages } from '../wire/keys.js';
import { HASHED, UNHASHED } from '../wire/signed-token.js';
import {
  type AppInfo,
  type ChainInfo,
  completeAppInfo,
  completeChainInfo,
  holdsAssets,
  isWebAddress,
} from './app-info.js';
import { type AppKey, appWallet } from './app-key.js';
import { delegatedClaims, type Delegator } from './delegation.js';
import { provide, type Provided } from './provided.js';

/** What the functions among an authenticator's options are given. */
export interface Occasion {
  request?: AppRequest | undefined;
  extraParams: Fields;
  context: Fields;
}

type Setting<Value> = Provided<Value | null | undefined, Occasion & { baseUrl: string }>;

export interface AuthenticatorOptions {
  wallet?: AppKey;
  baseUrl?: string;
  appInfo?: Setting<Partial<AppInfo>>;
  memberAppInfo?: Setting<Partial<AppInfo>>;
  chainInfo?: Setting<Partial<ChainInfo>>;
  delegator?: Setting<Delegator>;
  delegation?: Setting<string>;
}

/** Everything that a wallet is sent, errors too. */
export interface WalletMessage {
  appPk: string;
  authInfo: string;
  agentPk?: string;
}

export interface Identity {
  appInfo: AppInfo;
  memberAppInfo?: AppInfo | undefined;
  master?: { delegator: Delegator; certificate: unknown; claims: unknown[] };
}

const orFunction = (expected: string, accepts: (value: unknown) => boolean) => ({
  expected: `${expected} or a function`,
  accepts: (value: unknown) => typeof value === 'function' || value === null || accepts(value),
});
const OBJECT = orFunction('an object', isFields);

const RULES: OptionRules<AuthenticatorOptions> = {
  wallet: { expected: 'a wallet or a secret key', accepts: Boolean },
  baseUrl: TEXT,
  appInfo: OBJECT,
  memberAppInfo: OBJECT,
  chainInfo: OBJECT,
  delegator: OBJECT,
  delegation: orFunction('a certificate', (value) => TEXT.accepts(value)),
};

function baseUrlOf(given = process.env.POSTERN_APP_URL): string {
  if (!isWebAddress(given) || /[?#]/.test(given))
    throw new TypeError('Set the option "baseUrl" or POSTERN_APP_URL to the address of the app.');
  return new URL(given).href.replace(/\/+$/, '');
}

/** Who the app is to a wallet: its key, its details, its chain and its master, if it has one. */
export class WalletAuthenticator {
  /** Never taken from a request, whose headers anyone can set. */
  readonly baseUrl: string;
  readonly did: string;
  readonly #wallet: WalletObject;
  readonly #options: AuthenticatorOptions;

  constructor(options: AuthenticatorOptions = {}) {
    checkOptions(options, RULES);
    const key = options.wallet ?? process.env.POSTERN_DID_SECRET_KEY;
    if (!key) throw new TypeError('Set the option "wallet" or POSTERN_DID_SECRET_KEY.');
    if (Boolean(options.delegator) !== Boolean(options.delegation))
      throw new TypeError('The options "delegator" and "delegation" go together.');
    this.#options = options;
    this.#wallet = appWallet(key);
    this.did = this.#wallet.address;
    this.baseUrl = baseUrlOf(options.baseUrl);
    for (const info of [options.appInfo, options.memberAppInfo])
      if (typeof info !== 'function') completeAppInfo(info ?? {}, this.baseUrl, this.did);
    if (typeof options.chainInfo !== 'function') completeChainInfo(options.chainInfo);
  }

  /** False if it is known at set-up that no asset can be looked up. */
  get mayHaveChain(): boolean {
    const { chainInfo } = this.#options;
    return typeof chainInfo === 'function' || holdsAssets(completeChainInfo(chainInfo));
  }

  async chainInfo(occasion: Occasion): Promise<ChainInfo> {
    return completeChainInfo(await this.#setting(this.#options.chainInfo, occasion));
  }

  async identity(occasion: Occasion): Promise<Identity> {
    const [info, memberInfo, delegator] = await Promise.all([
      this.#setting(this.#options.appInfo, occasion),
      this.#setting(this.#options.memberAppInfo, occasion),
      this.#setting(this.#options.delegator, occasion),
    ]);
    const publisher = addressOf(delegator?.address) ?? this.did;
    const shown = {
      appInfo: completeAppInfo(info ?? {}, this.baseUrl, publisher),
      memberAppInfo: memberInfo ? completeAppInfo(memberInfo, this.baseUrl, this.did) : undefined,
    };
    if (!delegator) return shown;
    const certificate = await this.#setting(this.#options.delegation, occasion);
    const claims = await delegatedClaims(certificate, delegator, this.did);
    return { ...shown, master: { delegator, certificate, claims } };
  }

  async signRequest(
    request: { challenge: string; url: string; requestedClaims: ClaimRequest[] },
    occasion: Occasion,
  ): Promise<WalletMessage> {
    const identity = await this.identity(occasion);
    for (const { type } of request.requestedClaims) {
      if (identity.master && !identity.master.claims.includes(type))
        throw new Error(`The delegation does not allow the claim "${type}".`);
    }
    const chainInfo = await this.chainInfo(occasion);
    return this.#sign({ ...request, action: 'responseAuth', chainInfo }, identity, HASHED);
  }

  /** A result reaches the wallet even if the app's details or its delegation have failed. */
  async signResult(result: Fields, occasion: Occasion): Promise<WalletMessage> {
    const identity = await this.identity(occasion).catch(() => ({
      appInfo: completeAppInfo({}, this.baseUrl, this.did),
    }));
    const status = result.errorMessage ? 'error' : 'ok';
    const version = signsWholeMessages(this.#wallet) ? UNHASHED : HASHED;
    const payload = { response: {}, cookies: {}, storages: {}, ...result, status };
    return this.#sign(payload, identity, version);
  }

  async #sign(payload: Fields, identity: Identity, version: string): Promise<WalletMessage> {
    const { master, ...shown } = identity;
    const ownKey = toBase58(this.#wallet.publicKey);
    const asAgent = master && {
      iss: `did:abt:${addressOf(master.delegator.address)}`,
      agentDid: `did:abt:${this.did}`,
      verifiableClaims: [{ type: 'certificate', content: master.certificate }],
    };
    const body = { ...payload, ...shown, ...asAgent };
    const authInfo = await this.#wallet.signJWT(body, true, version);
    if (!master) return { appPk: ownKey, authInfo };
    return { appPk: toBase58(master.delegator.publicKey), agentPk: ownKey, authInfo };
  }

  #setting<Value>(setting: Setting<Value>, occasion: Occasion): Promise<Value | null | undefined> {
    return provide(setting, { ...occasion, baseUrl: this.baseUrl });
  }
}

import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { WALLET } from '../../access/assurance.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Refusal, refusalInWords } from '../../platform/errors/refusal.js';
import { postJson } from '../../platform/http/outbound.js';
import { toRefusal } from '../../platform/http/to-refusal.js';
import { Logger } from '../../platform/logger.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import type { Language } from '../../platform/translations/languages.js';
import { translatorFor } from '../../platform/translations/translate.js';
import type * as DidConnect from '../../sdk/did-connect/index.js';
import type { SignInRequest } from '../../sign-in/sign-in-link.js';
import { notLinked } from '../identities/account-creator.js';
import { Identity } from '../identities/identity.entity.js';
import { ProviderDirectory } from '../providers/provider-directory.js';
import { Provider } from '../providers/provider.entity.js';
import { WALLET_KEY, WalletKey } from './wallet-key.entity.js';

/** Set when a session begins; no browser or wallet can change it. */
export type WalletContext = {
  /** What the wallet shows first. */
  prompt: string;
  language: Language;
  signIn: SignInRequest;
  /** The session whose user wants to link the wallet, rather than sign in with it. */
  linkingSession?: string;
};

export function contextOf({ context }: { context: Record<string, unknown> }): WalletContext {
  return context as WalletContext;
}

export function subjectOf(did: string): string {
  return `${WALLET}|${did}`;
}

export interface Engine {
  sdk: typeof DidConnect;
  key: string;
  flow: DidConnect.ConnectFlow;
}

/** The SDK's DID Connect engine, set up for Postern's own sign-in. It loads on first use. */
@Injectable()
export class WalletEngine {
  private engine?: Engine;

  constructor(
    @InjectRepository(WalletKey) private readonly keys: Repository<WalletKey>,
    @InjectRepository(Identity) private readonly identities: Repository<Identity>,
    private readonly database: Database,
    private readonly providers: ProviderDirectory,
    private readonly sealer: Sealer,
    private readonly settings: Settings,
    private readonly brand: CurrentBrand,
    private readonly logger: Logger,
  ) {}

  /** Refuses while the operator has switched wallets off. */
  async open(): Promise<Engine & { provider: Provider }> {
    const provider = await this.providers.getActive(WALLET);
    this.engine ??= await this.load();
    return { ...this.engine, provider };
  }

  appInfo(): { name: string; description: string; icon: string } {
    const { name, logo } = this.brand.value;
    return { name, description: this.settings.issuer.id, icon: this.settings.issuer.url(logo) };
  }

  isLinked(did: string): Promise<boolean> {
    return this.identities.existsBy({ providerId: WALLET, subject: subjectOf(did) });
  }

  private async load(): Promise<Engine> {
    const sdk = await import('../../sdk/did-connect/index.js');
    const key = await this.key();
    const handlers = new sdk.WalletHandlers({
      authenticator: new sdk.WalletAuthenticator({
        wallet: key,
        baseUrl: this.settings.issuer.id,
        appInfo: () => this.appInfo(),
      }),
      storage: new sdk.PostgresStorage({ pool: this.database.pool }),
      sendNotificationFn: this.settings.walletNotifyUrl
        ? (did, notification) => this.notify(did, notification)
        : undefined,
    });
    const flow = handlers.flow({
      action: 'login',
      // Unsupervised, a wallet may answer without showing the prompt.
      authPrincipal: (session) => ({ description: contextOf(session).prompt, supervised: true }),
      onConnect: (session) =>
        this.claimsFor(session.userDid, contextOf(session)).catch((error: unknown) => {
          // What is thrown here is shown in the wallet, so it has to be the public text.
          throw new Error(refusalInWords(toRefusal(error), contextOf(session).language), {
            cause: error,
          });
        }),
      onError: ({ err }) => this.report(err instanceof Error && err.cause ? err.cause : err),
    });
    return { sdk, key, flow };
  }

  /** Only a newcomer is asked for a profile, and only if they could get an account. */
  private async claimsFor(
    did: string,
    { linkingSession, language }: WalletContext,
  ): Promise<DidConnect.Claims> {
    if (linkingSession || (await this.isLinked(did))) return [];
    const provider = await this.providers.getActive(WALLET);
    if ((provider.signUp ?? this.settings.signUp) !== 'open') throw notLinked(provider);
    const t = translatorFor(language);
    return {
      profile: {
        description: t('Share your profile to create your account'),
        fields: ['fullName', 'email'],
        optionalFields: ['fullName', 'email'],
      },
    };
  }

  private async key(): Promise<string> {
    const sealedSecret = this.sealer.seal(WALLET_KEY, `0x${randomBytes(32).toString('hex')}`);
    await this.keys
      .createQueryBuilder()
      .insert()
      .values({ id: 1, sealedSecret })
      .orIgnore()
      .execute();
    const stored = await this.keys.findOneByOrFail({ id: 1 });
    const key = this.sealer.open(WALLET_KEY, stored.sealedSecret);
    if (key) return key;
    throw new Refusal('unavailable', 'wallet.unavailable', {
      reason: 'the encryption key does not open the wallet key',
    });
  }

  private async notify(did: string, notification: DidConnect.ConnectNotification): Promise<void> {
    const { walletNotifyUrl, walletNotifyToken } = this.settings;
    const failure = await postJson(walletNotifyUrl!, walletNotifyToken, { did, notification });
    if (failure) this.logger.warn('Could not notify a wallet', { cause: failure });
  }

  private report(error: unknown): void {
    const { kind, message } = toRefusal(error);
    if (kind === 'internal') this.logger.error('A wallet sign-in failed', error);
    else this.logger.info('Refused a wallet', { detail: message });
  }
}

import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Actor } from '../../access/actor.js';
import { WALLET } from '../../access/assurance.js';
import { Issuer } from '../../platform/config/issuer.js';
import { Refusal, refusalInWords } from '../../platform/errors/refusal.js';
import { Cookies } from '../../platform/http/cookies.js';
import { ErrorFilter } from '../../platform/http/error.filter.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { networkOf, Throttle } from '../../platform/throttle/throttle.js';
import { languageOf } from '../../platform/translations/request-language.js';
import { translatorFor } from '../../platform/translations/translate.js';
import type { SessionResult, SessionView, StartedSession } from '../../sdk/did-connect/index.js';
import { deviceName } from '../../sessions/device-name.js';
import type { LiveSession } from '../../sessions/session.repository.js';
import { SECOND_STEP_ROUTE, type SignInRequest } from '../../sign-in/sign-in-link.js';
import { STARTS } from '../federation-flow.js';
import { AccountLinker } from '../identities/account-linker.js';
import { IdentitiesService } from '../identities/identities.service.js';
import { overAlready } from '../pages/detour.page.js';
import type { Json } from '../upstream/dialect.js';
import { profileFrom, UpstreamProfile } from '../upstream/upstream-profile.js';
import { contextOf, type WalletContext, WalletEngine } from './wallet-engine.js';
import { WalletStatus } from './wallet.dto.js';

export const LINK_WALLET_ROUTE = '/account/wallet';
export const CONFIRM_WALLET_ROUTE = '/account/wallet/confirm';

/** As long as a session's result can be collected. */
const COOKIE_SECONDS = 360;
const KNOWN_COOKIE = 'known_wallet';
/** Sealed, so that nobody can have a stranger's wallet notified. */
const KNOWN_DID = new Seal<string>('known wallet');

/** One for each session, since tabs have several at once. */
function cookieOf(token: string): string {
  return `wallet_${token.slice(0, 12)}`;
}

function profileOf({ userDid, claims }: SessionResult): UpstreamProfile {
  const { fullName, email } = claims.find(({ type }) => type === 'profile') ?? ({} as Json);
  // A wallet's profile is its user's own word.
  return profileFrom(
    WALLET,
    { id: userDid, name: fullName, email, emailVerified: false },
    { did: `did:abt:${userDid}` },
  );
}

/** The browser's side of a wallet session. Its cookie, not the QR code, is what signs in. */
@Injectable()
export class WalletSignIn {
  constructor(
    private readonly engine: WalletEngine,
    private readonly linker: AccountLinker,
    private readonly identities: IdentitiesService,
    private readonly cookies: Cookies,
    private readonly sealer: Sealer,
    private readonly throttle: Throttle,
    private readonly issuer: Issuer,
    private readonly errors: ErrorFilter,
  ) {}

  async start(
    reply: FastifyReply,
    signIn: SignInRequest,
    linking?: LiveSession,
  ): Promise<Omit<StartedSession, 'secret'>> {
    const { request } = reply;
    const { flow } = await this.engine.open();
    await this.throttle.strike(STARTS, networkOf(request.ip));
    const language = languageOf(request);
    const t = translatorFor(language);
    const userAgent = request.headers['user-agent'];
    const asker = {
      device: deviceName(userAgent ?? null, t),
      ip: request.ip.slice(0, 64),
      site: new URL(this.issuer.id).host,
    };
    const prompt = linking
      ? t(
          '{device} at {ip} wants to link this wallet to the account {username} at {site}. Go on only if that is you.',
          { ...asker, username: linking.username },
        )
      : t('{device} at {ip} wants to sign in to {site}. Go on only if that is you.', asker);

    const context: WalletContext = { prompt, language, signIn, linkingSession: linking?.id };
    const connectedDid = linking ? undefined : await this.knownDid(request);
    const params = Parameters.of(request).pick(['autoConnect']);
    const { secret, ...started } = await flow.start({ context, connectedDid, userAgent, params });
    this.cookies.set(reply, cookieOf(started.token), secret, COOKIE_SECONDS);
    return started;
  }

  /** For the browser that began, the first call after success also signs in, and says where to go. */
  async status(reply: FastifyReply, token: string): Promise<WalletStatus> {
    const { flow, provider } = await this.engine.open();
    const { status, did, error, secret, context } = await this.view(reply.request, token);
    if (!secret) return { status };
    if (status !== 'succeed') return { token, status, did, error };
    if (context?.linkingSession)
      return { token, status, did, next: this.issuer.url(CONFIRM_WALLET_ROUTE, { _t_: token }) };

    const result = await flow.redeem(secret);
    if (!result) return { status };
    this.cookies.clear(reply, cookieOf(token));
    try {
      const route = await this.linker.receive(
        reply,
        provider,
        { profile: profileOf(result), hadSecondFactor: false },
        contextOf(result).signIn,
      );
      // Not for someone who has yet to show a second factor: they could go on ringing the wallet.
      if (!route.startsWith(SECOND_STEP_ROUTE))
        this.cookies.set(
          reply,
          KNOWN_COOKIE,
          this.sealer.seal(KNOWN_DID, result.userDid),
          365 * 86_400,
        );
      return { token, status, did, next: this.issuer.url(route) };
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      return {
        token,
        status: 'error',
        error: refusalInWords(refusal, contextOf(result).language),
        reference: this.errors.log(refusal, reply),
      };
    }
  }

  async giveUp({ request }: FastifyReply, token: string): Promise<void> {
    const { flow } = await this.engine.open();
    if (!(await flow.timeout({ token, secret: this.cookies.get(request, cookieOf(token)) })))
      throw overAlready();
  }

  /** The DID that has answered a request to link. Someone else may have scanned the code. */
  async offeredDid(request: FastifyRequest, actor: Actor, token: string): Promise<string> {
    const { status, did, context } = await this.view(request, token);
    if (status !== 'succeed' || !did || context?.linkingSession !== actor.sessionId)
      throw overAlready();
    return did;
  }

  async link(request: FastifyRequest, actor: Actor, token: string): Promise<void> {
    await this.offeredDid(request, actor, token);
    const { flow, provider } = await this.engine.open();
    const result = await flow.redeem(this.cookies.get(request, cookieOf(token)));
    if (!result) throw overAlready();
    await this.identities.link(actor, actor.id!, provider, profileOf(result));
  }

  private async knownDid(request: FastifyRequest): Promise<string | undefined> {
    const did = this.sealer.open(KNOWN_DID, this.cookies.get(request, KNOWN_COOKIE) ?? '');
    return did && (await this.engine.isLinked(did)) ? did : undefined;
  }

  /** With `secret` and `context` only for the browser that began. */
  private async view(
    request: FastifyRequest,
    token: string,
  ): Promise<SessionView & { secret?: string; context?: WalletContext }> {
    const { flow } = await this.engine.open();
    const secret = this.cookies.get(request, cookieOf(token));
    const view = await flow.status({ token, secret });
    if (!view) throw overAlready();
    if (!view.token) return view;
    const record = await flow.setup.storage.read(token);
    return { ...view, secret, context: record && contextOf(record.state) };
  }
}

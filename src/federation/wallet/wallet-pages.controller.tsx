import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { AccountPages } from '../../account/account-controller.decorator.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Public } from '../../platform/http/route-access.js';
import { Pages } from '../../platform/pages/pages.js';
import { phrase } from '../../platform/translations/translate.js';
import { BrowserSessions } from '../../sessions/browser-sessions.js';
import type { LiveSession } from '../../sessions/session.repository.js';
import { SignInLink, type SignInRequest } from '../../sign-in/sign-in-link.js';
import { DetourPage, overAlready } from '../pages/detour.page.js';
import { IDENTITIES_ROUTE } from '../pages/identities.page.js';
import { CONFIRM_WALLET_ROUTE, LINK_WALLET_ROUTE, WalletSignIn } from './wallet-sign-in.js';
import {
  ConfirmWalletPage,
  StillWaitingPage,
  WALLET_ROUTE,
  WalletPage,
  wordsFor,
} from './wallet.pages.js';

@AccountPages()
export class WalletPagesController {
  constructor(
    private readonly signIn: WalletSignIn,
    private readonly sessions: BrowserSessions,
    private readonly link: SignInLink,
    private readonly pages: Pages,
  ) {}

  @Get(WALLET_ROUTE)
  @Public()
  async signInPage(@Res() reply: FastifyReply): Promise<void> {
    const signIn = this.link.read(Parameters.of(reply.request));
    const routes = {
      again: this.link.routeTo(WALLET_ROUTE, signIn),
      back: this.link.routeTo('/login', signIn),
    };
    await this.show(reply, phrase('Sign in with your wallet'), routes, signIn);
  }

  /** In place of the script's polling, for a browser without JavaScript. */
  @Post(WALLET_ROUTE)
  @Public()
  async goOn(@Res() reply: FastifyReply): Promise<void> {
    const form = Parameters.of(reply.request);
    const { status, next, error, reference } = await this.signIn.status(
      reply,
      form.required('_t_'),
    );
    if (next) return this.pages.redirect(reply, next);
    if (status === 'created' || status === 'scanned')
      return this.pages.show(
        reply,
        <StillWaitingPage
          status={status}
          hidden={{ ...this.link.fieldsOf(this.link.read(form)), _t_: form.required('_t_') }}
        />,
      );
    const refusal = new Refusal(
      'invalid',
      say('text', { text: error ?? { phrase: wordsFor(status) } }),
    );
    this.pages.show(
      reply,
      <DetourPage
        refusal={refusal}
        next={this.link.to(this.link.read(form))}
        reference={reference}
      />,
      refusal.status,
    );
  }

  @Get(LINK_WALLET_ROUTE)
  @Access({ fresh: true })
  async linkPage(@Res() reply: FastifyReply): Promise<void> {
    const session = await this.sessions.current(reply.request);
    if (!session) throw overAlready();
    await this.show(
      reply,
      phrase('Link a wallet'),
      { again: LINK_WALLET_ROUTE, back: IDENTITIES_ROUTE },
      { returnTo: IDENTITIES_ROUTE },
      session,
    );
  }

  @Get(CONFIRM_WALLET_ROUTE)
  @Access()
  async askToConfirm(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    const token = Parameters.of(reply.request).required('_t_');
    this.pages.show(
      reply,
      <ConfirmWalletPage
        did={await this.signIn.offeredDid(reply.request, actor, token)}
        token={token}
      />,
    );
  }

  @Post(CONFIRM_WALLET_ROUTE)
  @Access()
  async confirm(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    await this.signIn.link(reply.request, actor, Parameters.of(reply.request).required('_t_'));
    this.pages.goTo(reply, IDENTITIES_ROUTE, { done: '1' });
  }

  private async show(
    reply: FastifyReply,
    title: string,
    routes: { again: string; back: string },
    signIn: SignInRequest,
    linking?: LiveSession,
  ): Promise<void> {
    const { token, url } = await this.signIn.start(reply, signIn, linking);
    const { toDataURL } = await import('qrcode');
    const qrCode = await toDataURL(url, { scale: 6, errorCorrectionLevel: 'L' });
    this.pages.show(
      reply,
      <WalletPage
        {...{ title, token, url, qrCode }}
        {...routes}
        hidden={this.link.fieldsOf(signIn)}
      />,
    );
  }
}

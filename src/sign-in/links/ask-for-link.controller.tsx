import { Controller, Get, Post, Res, UseInterceptors } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { withQuery } from '../../platform/config/issuer.js';
import { Settings } from '../../platform/config/settings.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Parameters } from '../../platform/http/parameters.js';
import { isRead, Public } from '../../platform/http/route-access.js';
import { Surface } from '../../platform/http/surface.js';
import { OnceOnly } from '../../platform/once/once-only.js';
import { Pages } from '../../platform/pages/pages.js';
import { wishesOf } from '../../platform/translations/request-language.js';
import { validate } from '../../platform/validation/validate.js';
import { BrowserSessions } from '../../sessions/browser-sessions.js';
import { SignInLink } from '../sign-in-link.js';
import { LinkActions } from './link-actions.js';
import { LinkRequests } from './link-requests.js';
import { Recipient } from './link.dto.js';
import { type AskedLink, AskPage, SentPage } from './link.pages.js';

const PURPOSES: Record<string, AskedLink> = {
  '/register': 'sign_up',
  '/forgot-password': 'reset_password',
  '/login/link': 'sign_in',
};
const ROUTES = Object.keys(PURPOSES);

/** The three forms that ask for a mailed link. Each keeps the way back to the app. */
@Controller()
@Surface('page')
@ApiExcludeController()
export class AskForLinkController {
  constructor(
    private readonly requests: LinkRequests,
    private readonly actions: LinkActions,
    private readonly signInLink: SignInLink,
    private readonly sessions: BrowserSessions,
    private readonly pages: Pages,
    private readonly settings: Settings,
  ) {}

  @Get(ROUTES)
  @Public()
  form(@Res() reply: FastifyReply): Promise<void> {
    return this.answer(reply);
  }

  @Post(ROUTES)
  @Public()
  @UseInterceptors(OnceOnly)
  ask(@Res() reply: FastifyReply): Promise<void> {
    return this.answer(reply);
  }

  private async answer(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const action = request.routeOptions.url!;
    const purpose = PURPOSES[action]!;
    // The password page leads here too, and the language of the profile should hold.
    await this.sessions.current(request);
    if (purpose === 'sign_up') this.actions.checkSignUp(purpose);
    if (purpose === 'sign_in' && !this.settings.signInLinks)
      throw new Refusal('forbidden', 'sign_in.links_off');

    const parameters = Parameters.of(request);
    const signIn = this.signInLink.read(parameters);
    const hidden = this.signInLink.fieldsOf(signIn);
    const props = {
      purpose,
      action,
      hidden,
      signInRoute: withQuery('/login', hidden),
      value: parameters.optional('email'),
    };
    if (isRead(request.method)) return this.pages.show(reply, <AskPage {...props} />);

    await this.pages.submit(
      reply,
      async () => {
        const login =
          purpose === 'sign_up'
            ? validate(Recipient, { email: props.value }).email
            : props.value?.trim();
        if (!login) throw Refusal.field('email', 'sign_in.needs_address');
        await this.requests.take(
          { purpose, login, returnTo: signIn.returnTo, wishes: wishesOf(request) },
          request.ip,
          request.claim,
        );
        this.pages.show(reply, <SentPage {...props} />);
      },
      (refusal) => <AskPage {...props} refusal={refusal} />,
    );
  }
}

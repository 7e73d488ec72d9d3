import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isOperators } from '../../clients/client.entity.js';
import { ClientRepository } from '../../clients/client.repository.js';
import { withQuery } from '../../platform/config/issuer.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { Pages } from '../../platform/pages/pages.js';
import { askedLanguage } from '../../platform/translations/request-language.js';
import { phrase } from '../../platform/translations/translate.js';
import { BrowserSessions } from '../../sessions/browser-sessions.js';
import { SignedOutPage, SignOutPage } from '../../sessions/sign-in/sign-out.page.js';
import { Subjects } from '../../tokens/subjects/subjects.js';
import { IdTokenHints } from '../id-token-hints.js';
import { isRegistered } from '../request/find-target.js';
import { checkSize, LOGOUT_REQUEST, PendingRequests } from '../request/pending-request.js';
import { WayBackPage } from './way-back.page.js';

export const LOGOUT_ROUTE = '/oauth/logout/confirm';

/** OpenID Connect RP-Initiated Logout. */
@Injectable()
export class LogoutFlow {
  constructor(
    private readonly hints: IdTokenHints,
    private readonly clients: ClientRepository,
    private readonly sessions: BrowserSessions,
    private readonly pending: PendingRequests,
    private readonly subjects: Subjects,
    private readonly pages: Pages,
  ) {}

  /** Checks the app's request, and keeps of its hint only the client and the session. */
  async start(reply: FastifyReply, parameters: Parameters): Promise<void> {
    const hint = await this.hints.read(parameters, parameters.optional('client_id'));
    const request = checkSize({
      ...parameters.pick(['client_id', 'post_logout_redirect_uri', 'state']),
      ...(hint && { client_id: hint.aud, sid: hint.sid ?? '' }),
    });
    await this.advance(reply, request, false);
  }

  resume(reply: FastifyReply, from: Parameters, confirmed: boolean): Promise<void> {
    const { parameters } = this.pending.open(LOGOUT_REQUEST, from);
    return this.advance(
      reply,
      parameters.pick(['client_id', 'post_logout_redirect_uri', 'state', 'sid']),
      confirmed,
    );
  }

  private async advance(
    reply: FastifyReply,
    request: Record<string, string>,
    confirmed: boolean,
  ): Promise<void> {
    const session = await this.sessions.current(reply.request);
    const carried = () => ({
      request: this.pending.seal(LOGOUT_REQUEST, { parameters: request, startedAt: Date.now() }),
    });
    // A browser keeps the session cookie from another site's POST, and sends it with this GET.
    if (!session && !confirmed && reply.request.method === 'POST')
      return this.pages.goTo(reply, LOGOUT_ROUTE, {
        ...carried(),
        ui_locales: askedLanguage(reply.request),
      });
    const { client_id: clientId, post_logout_redirect_uri: uri, state } = request;
    const client = clientId === undefined ? undefined : await this.clients.find(clientId);
    const sid = session && client ? await this.subjects.of(client, session.id) : session?.id;
    // §2: without an ID token of this very session, any site could have sent the browser here.
    if (session && !confirmed && request.sid !== sid) {
      return this.pages.show(
        reply,
        <SignOutPage username={session.username} action={LOGOUT_ROUTE} hidden={carried()} />,
      );
    }
    if (session || (await this.sessions.held(reply.request))) await this.sessions.end(reply);

    if (
      uri !== undefined &&
      client?.active &&
      isRegistered(client, client.postLogoutRedirectUris, uri)
    ) {
      const address = withQuery(uri, { state });
      // RFC 9700 §4.11.2: anyone can register an app, and must not get an open redirector with it.
      return session || isOperators(client)
        ? this.pages.redirect(reply, address)
        : this.pages.show(reply, <WayBackPage address={address} />);
    }
    const notice = client
      ? phrase(
          '{brand} cannot take you back to the app: its post_logout_redirect_uri is not registered.',
        )
      : phrase(
          '{brand} cannot take you back to the app: it sent no id_token_hint or known client_id.',
        );
    this.pages.show(reply, <SignedOutPage notice={uri && notice} />);
  }
}

import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { encodeParameters, Issuer, withQuery } from '../platform/config/issuer.js';
import { errorDescription, type OAuthError } from '../platform/errors/oauth.error.js';
import { HiddenFields, Submit } from '../platform/pages/form.js';
import { Layout } from '../platform/pages/layout.js';
import { usePage } from '../platform/pages/page-context.js';
import { Pages } from '../platform/pages/pages.js';
import type { Target } from './request/find-target.js';

type Fields = Record<string, string | undefined>;

export function errorFields({ code, message }: OAuthError, reference: string): Fields {
  return { error: code, error_description: errorDescription(message, reference) };
}

/** Takes a code or an error back to the client, in the response mode that it asked for. */
@Injectable()
export class AuthorizationResponse {
  constructor(
    private readonly pages: Pages,
    private readonly issuer: Issuer,
  ) {}

  send(
    reply: FastifyReply,
    { client, redirectUri, responseMode, state }: Target,
    result: Fields,
  ): void {
    // RFC 9207: `iss` tells a client of several servers which one has answered.
    const fields = { ...result, state, iss: this.issuer.id };
    if (responseMode === 'query') this.pages.redirect(reply, withQuery(redirectUri, fields));
    else if (responseMode === 'fragment')
      this.pages.redirect(reply, `${redirectUri}#${encodeParameters(fields)}`);
    else
      this.pages.show(
        reply,
        <FormPostPage appName={client.name} action={redirectUri} fields={fields} />,
      );
  }
}

function FormPostPage({
  appName,
  action,
  fields,
}: {
  appName: string;
  action: string;
  fields: Fields;
}) {
  const { t } = usePage();
  return (
    <Layout title={t('Returning to {app}', { app: appName })} script="submit.js">
      <form method="post" action={action}>
        <HiddenFields values={fields} />
        <Submit>{t('Continue')}</Submit>
      </form>
    </Layout>
  );
}

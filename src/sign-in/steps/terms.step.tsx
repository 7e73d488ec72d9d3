import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Refusal } from '../../platform/errors/refusal.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Form, Submit } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Pages } from '../../platform/pages/pages.js';
import { type Terms, TermsService } from '../actions/terms.service.js';
import { OtherAccount } from './other-account.js';
import { ONCE_FIELD, type StepHandler, StepPage, type StepVisit } from './step-page.js';

interface TermsPageProps {
  visit: StepVisit;
  terms: Terms;
  refusal?: Refusal;
}

function TermsPage({
  visit: { user, action, hidden },
  terms: { version, url },
  refusal,
}: TermsPageProps) {
  const { brand, t } = usePage();
  return (
    <Layout title={t('Accept the terms')}>
      <Form action={action} hidden={{ ...hidden, version, [ONCE_FIELD]: '1' }} refusal={refusal}>
        <p>
          {t('To go on, you have to accept the current terms of {brand}.', { brand: brand.name })}
        </p>
        <p>
          <a href={url} target="_blank" rel="noopener noreferrer">
            {t('Read the terms (version {version})', { version })}
          </a>
        </p>
        <Submit>{t('Accept and continue')}</Submit>
      </Form>
      <OtherAccount username={user.username} hidden={hidden} />
    </Layout>
  );
}

@Injectable()
@StepPage('terms')
export class TermsStep implements StepHandler {
  constructor(
    private readonly terms: TermsService,
    private readonly pages: Pages,
  ) {}

  async show(reply: FastifyReply, visit: StepVisit): Promise<void> {
    this.pages.show(reply, await this.page(visit));
  }

  submit(reply: FastifyReply, visit: StepVisit): Promise<void> {
    return this.pages.submit(
      reply,
      async () => {
        const version = Parameters.of(reply.request).optional('version') ?? '';
        await this.terms.accept(visit.actor, visit.user.id, version);
        this.pages.goTo(reply, await visit.done());
      },
      (refusal) => this.page(visit, refusal),
    );
  }

  private async page(visit: StepVisit, refusal?: Refusal): Promise<VNode> {
    return <TermsPage visit={visit} terms={await this.terms.current()} refusal={refusal} />;
  }
}

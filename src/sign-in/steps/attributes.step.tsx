import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Refusal } from '../../platform/errors/refusal.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Form, Submit } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Pages } from '../../platform/pages/pages.js';
import { requireValues } from '../../users/attributes/attribute-values.js';
import { Attribute } from '../../users/attributes/attribute.entity.js';
import { AttributesService } from '../../users/attributes/attributes.service.js';
import { writableBy } from '../../users/attributes/user-attributes.js';
import { MembershipRepository } from '../../users/membership.repository.js';
import { User } from '../../users/user.entity.js';
import { UsersService } from '../../users/users.service.js';
import { AttributeFields, readAttributes } from '../attribute-fields.js';
import { OtherAccount } from './other-account.js';
import { ONCE_FIELD, type StepHandler, StepPage, type StepVisit } from './step-page.js';

interface AttributesPageProps {
  visit: StepVisit;
  attributes: Attribute[];
  values: Record<string, unknown>;
  refusal?: Refusal;
}

function AttributesPage({ visit: { user, action, hidden }, ...fields }: AttributesPageProps) {
  const { t } = usePage();
  return (
    <Layout title={t('Complete your profile')}>
      <p>{t('To go on, please fill in what is missing.')}</p>
      <Form action={action} hidden={{ ...hidden, [ONCE_FIELD]: '1' }} refusal={fields.refusal}>
        <AttributeFields {...fields} />
        <Submit>{t('Continue')}</Submit>
      </Form>
      <OtherAccount username={user.username} hidden={hidden} />
    </Layout>
  );
}

/** Asks for the required attributes that the user may write and has not. */
@Injectable()
@StepPage('attributes')
export class AttributesStep implements StepHandler {
  constructor(
    private readonly declared: AttributesService,
    private readonly users: UsersService,
    private readonly memberships: MembershipRepository,
    private readonly pages: Pages,
  ) {}

  async show(reply: FastifyReply, visit: StepVisit): Promise<void> {
    const attributes = await this.missing(visit.user);
    this.pages.show(reply, <AttributesPage {...{ visit, attributes }} values={{}} />);
  }

  async submit(reply: FastifyReply, visit: StepVisit): Promise<void> {
    const attributes = await this.missing(visit.user);
    const values = readAttributes(attributes, Parameters.of(reply.request));
    await this.pages.submit(
      reply,
      async () => {
        requireValues(attributes, values);
        const { roles, permissions } = await this.memberships.of(visit.user.id);
        const actor = { ...visit.actor, roles, permissions };
        await this.users.update(actor, visit.user.id, { attributes: values }, 'user');
        this.pages.goTo(reply, await visit.done());
      },
      (refusal) => <AttributesPage {...{ visit, attributes, values, refusal }} />,
    );
  }

  private async missing(user: User): Promise<Attribute[]> {
    return writableBy(user, await this.declared.all()).filter(
      ({ name, required }) => required && !Object.hasOwn(user.attributes, name),
    );
  }
}

import { Inject } from '@nestjs/common';
import { WALLET } from '../../access/assurance.js';
import { withChoices } from '../../console/forms/derived-fields.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { ResourceController } from '../../console/resources/resource-controller.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { Badges, Copyable } from '../../console/values.js';
import { Settings } from '../../platform/config/settings.js';
import { Facts } from '../../platform/pages/layout.js';
import { DIALECTS } from '../upstream/upstreams.js';
import { ProviderView } from './provider.dto.js';
import { UPSTREAM_KINDS, type UpstreamKind } from './provider.entity.js';
import { PROVIDERS } from './provider.resource.js';

/** The fields that only one kind has. */
const ONLY_FOR: Record<string, UpstreamKind> = {
  teamId: 'apple',
  keyId: 'apple',
  tenants: 'entra',
};

const KINDS = UPSTREAM_KINDS.map((value) => ({
  value,
  label: DIALECTS[value].name ?? 'OpenID Connect',
}));

const OF_ID_TOKEN = ['secondFactorAmr', 'secondFactorAcr'];

const WALLET_FIELDS = ['name', 'active', 'signUp', 'defaultRoles'];

export class ProviderPagesController extends ResourceController(PROVIDERS, {
  group: 'People',
  title: 'Sign-in providers',
  lead: 'Each active one gets a button on the sign-in page.',
  empty: 'No providers yet. Add Google, GitHub, Apple, X, Entra or any OpenID Connect provider.',
  nameOf: ({ id, name }) => name ?? id,
  addForm: ['kind', 'id', 'name', 'issuer', 'clientId', 'clientSecret', 'teamId', 'keyId'],
  forms: { connection: { heading: 'Connection', button: 'Save the connection' } },
  removes: 'provider',
}) {
  @Inject(Settings) private readonly settings!: Settings;

  protected override fit(fields: FormField[], provider?: ProviderView): FormField[] {
    if (!provider) return withChoices(fields, { kind: KINDS });
    const { kind } = provider;
    return fields.filter(({ name }) =>
      kind === WALLET
        ? WALLET_FIELDS.includes(name)
        : (ONLY_FOR[name] ?? kind) === kind &&
          (DIALECTS[kind].nonce || !OF_ID_TOKEN.includes(name)),
    );
  }

  protected override details({ kind, signUp, redirectUri, authority }: ProviderView): ItemDetails {
    const above = (
      <>
        {(signUp ?? this.settings.signUp) === 'closed' && (
          <p class="notice">
            Sign-up is closed, so only people who have an account here can link and use it.
          </p>
        )}
        <Facts
          of={{
            Kind: kind,
            'Redirect URI': kind !== WALLET && <Copyable>{redirectUri}</Copyable>,
            'Acts with the rights of': authority && <Badges of={authority.roles} />,
          }}
        />
      </>
    );
    return { above, kept: kind === WALLET };
  }
}

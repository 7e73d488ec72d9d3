import type { ScopeCatalog } from '../scopes/scope-catalog.js';
import { usePage } from '../platform/pages/page-context.js';
import { Sentence } from '../platform/pages/sentence.js';
import { AccountLayout, Entries, When } from '../account/account-layout.js';
import type { ConsentView } from './consent.dto.js';
import { ResourceNames } from './resource-names.js';
import { describeScope } from './scope-descriptions.js';

export const APPS_ROUTE = '/account/apps';

interface AppsPageProps {
  apps: ConsentView[];
  catalog: ScopeCatalog;
  done: boolean;
}

export function AppsPage({ apps, catalog, done }: AppsPageProps) {
  const { t } = usePage();
  const entries = apps.map(({ clientId, clientName, scopes, resources, through, lastUsedAt }) => ({
    name: clientName,
    details: (
      <>
        <ul class="granted">
          {scopes.map((name) => {
            const scope = catalog.get(name);
            return <li>{scope ? describeScope(scope, t) : name}</li>;
          })}
        </ul>
        <ResourceNames uris={resources} catalog={catalog} />
        {through.length > 0 && (
          <p>
            {t('It acts for you through {apps}. Withdrawing ends that sign-in too.', {
              apps: through.join(', '),
            })}
          </p>
        )}
        <Sentence text="Last used {time}" values={{ time: <When at={lastUsedAt} /> }} />
      </>
    ),
    action: { id: clientId, label: t('Withdraw') },
  }));
  return (
    <AccountLayout
      title={t('Apps with access')}
      notice={done && t('That app no longer has access.')}
    >
      <Entries
        route={APPS_ROUTE}
        entries={entries}
        empty={t('No app has access to your account. One that you sign in to will be listed here.')}
      />
    </AccountLayout>
  );
}

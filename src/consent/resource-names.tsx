import type { Resources } from '../clients/resource-scopes.js';
import { ScopeCatalog } from '../scopes/scope-catalog.js';
import { Sentence } from '../platform/pages/sentence.js';

/** With the URI, since that is what a token is bound to. */
export function ResourceNames({ uris, catalog }: { uris: Resources; catalog: ScopeCatalog }) {
  const names = uris.map((uri, index) => {
    const name = catalog.resource(uri)?.name;
    return (
      <>
        {index > 0 && ', '}
        {name && <bdi>{name} </bdi>}
        <code>{uri}</code>
      </>
    );
  });
  return uris.length === 0 ? null : (
    <p class="uri">
      <Sentence text="This access is for {resources}." values={{ resources: names }} />
    </p>
  );
}

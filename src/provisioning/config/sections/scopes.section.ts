import { OPERATOR } from '../../../access/actor.js';
import { DOMAINS } from '../../../preferences/domains/domain.resource.js';
import { ADMIN_SCOPES } from '../../../scopes/scope-catalog.js';
import { RESOURCES, SCOPES } from '../../../scopes/scope.resource.js';
import { ScopesService } from '../../../scopes/scopes.service.js';
import { createItem } from '../../write-item.js';
import { itemsOf, sectionOf } from './derived-section.js';

/** Its scope comes and goes with it, and clients may name that. */
export const DOMAIN_SECTION = sectionOf(DOMAINS, { isBasis: true });

/** The admin scopes cannot change, and those of preference domains belong to their domains. */
export const SCOPE_SECTION = sectionOf(SCOPES, {
  isBasis: true,

  async list(app) {
    const ofResources = (await itemsOf(app, RESOURCES)).flatMap(({ scopes }) => scopes);
    return (await itemsOf(app, SCOPES))
      .filter(({ name, narrows }) => !ADMIN_SCOPES.includes(name) && narrows.length === 0)
      .toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn) || (a.name < b.name ? -1 : 1))
      .map(({ builtIn, ...fields }) => ({
        fields,
        builtIn,
        implied: ofResources.includes(fields.name),
      }));
  },

  // What it implies may come later in the file.
  async create(app, { implies: _, ...fields }) {
    await createItem(app, SCOPES, fields);
  },

  async remove(app, names) {
    const scopes = app.get(ScopesService);
    for (const name of names) {
      if ((await scopes.get(name)).implies.length > 0)
        await scopes.update(OPERATOR, name, { implies: [] });
    }
    for (const name of names) await scopes.remove(OPERATOR, name);
  },
});

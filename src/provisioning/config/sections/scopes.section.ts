import { OPERATOR } from '../../../access/actor.js';
import { resourceKey } from '../../../scopes/resources/resource-uri.js';
import { NewResource, ResourceChanges } from '../../../scopes/resources/resource.dto.js';
import { ResourcesService } from '../../../scopes/resources/resources.service.js';
import { ADMIN_SCOPES } from '../../../scopes/scope-catalog.js';
import { catalogIn } from '../../../scopes/scope-catalogs.js';
import { NewScope, ScopeChanges } from '../../../scopes/scope.dto.js';
import { ScopesService } from '../../../scopes/scopes.service.js';
import { Database } from '../../../platform/database/database.js';
import { allPages } from '../../../platform/paging/paging.js';
import { validate } from '../../../platform/validation/validate.js';
import type { Section } from '../section.js';

/** The admin scopes cannot change, and those of preference domains belong to their domains. */
export const SCOPES: Section = {
  name: 'scopes',
  noun: 'scope',
  key: 'name',
  dto: NewScope,
  isBasis: true,

  defaults: () => ({ claims: [], implies: [] }),

  async list(app) {
    const catalog = await catalogIn(app.get(Database).manager);
    const ofResources = catalog.scopesOf();
    return catalog.scopes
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
    await app.get(ScopesService).create(OPERATOR, validate(NewScope, fields));
  },

  update: (app, name, changes) =>
    app.get(ScopesService).update(OPERATOR, name, validate(ScopeChanges, changes)),

  async remove(app, names) {
    const scopes = app.get(ScopesService);
    for (const name of names) {
      if ((await scopes.get(name)).implies.length > 0)
        await scopes.update(OPERATOR, name, { implies: [] });
    }
    for (const name of names) await scopes.remove(OPERATOR, name);
  },
};

export const RESOURCES: Section = {
  name: 'resources',
  noun: 'resource',
  key: 'uri',
  fold: (uri) => resourceKey(uri) ?? uri,
  dto: NewResource,
  isBasis: true,

  defaults: () => ({ name: null, restricted: false }),

  async list(app) {
    const all = await allPages((query) => app.get(ResourcesService).list(query));
    return all.map((resource) => ({ fields: { ...resource } }));
  },

  async create(app, fields) {
    await app.get(ResourcesService).create(OPERATOR, validate(NewResource, fields));
  },

  update: (app, uri, changes) =>
    app.get(ResourcesService).update(OPERATOR, uri, validate(ResourceChanges, changes)),

  async remove(app, uris) {
    for (const uri of uris) await app.get(ResourcesService).remove(OPERATOR, uri);
  },
};

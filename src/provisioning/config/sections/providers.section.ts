import { OPERATOR } from '../../../access/actor.js';
import { WALLET } from '../../../access/assurance.js';
import { NewProvider, ProviderChanges } from '../../../federation/providers/provider.dto.js';
import {
  Provider,
  PROVIDER_SECRET,
  UPSTREAM_KINDS,
  type UpstreamKind,
} from '../../../federation/providers/provider.entity.js';
import {
  PROVIDER_DEFAULTS,
  ProvidersService,
} from '../../../federation/providers/providers.service.js';
import { DIALECTS } from '../../../federation/upstream/upstreams.js';
import { Database } from '../../../platform/database/database.js';
import { Sealer } from '../../../platform/sealing/sealer.js';
import { foldCase } from '../../../platform/validation/fields.js';
import { validate } from '../../../platform/validation/validate.js';
import { Secret } from '../secret.js';
import type { Section } from '../section.js';

export const PROVIDERS: Section = {
  name: 'providers',
  noun: 'provider',
  key: 'id',
  fold: foldCase,
  dto: NewProvider,
  secrets: { clientSecret: 'always' },
  fixed: ['kind'],

  defaults: ({ id, kind }) => ({
    ...PROVIDER_DEFAULTS,
    name:
      (UPSTREAM_KINDS.includes(kind as UpstreamKind) && DIALECTS[kind as UpstreamKind].name) || id,
  }),

  async list(app) {
    const all = await app.get(Database).manager.find(Provider, { order: { id: 'ASC' } });
    return all.map(({ sealedSecret, ...fields }) => {
      const { id, name, active, signUp, defaultRoles, mappings } = fields;
      if (fields.kind === WALLET)
        return { fields: { id, name, active, signUp, defaultRoles, mappings }, builtIn: true };
      const clientSecret = Secret.of(() => app.get(Sealer).open(PROVIDER_SECRET, sealedSecret));
      return { fields: { ...fields, clientSecret } };
    });
  },

  async create(app, fields) {
    await app.get(ProvidersService).create(OPERATOR, validate(NewProvider, fields));
  },

  update: (app, id, changes) =>
    app.get(ProvidersService).update(OPERATOR, id, validate(ProviderChanges, changes)),

  async remove(app, ids) {
    for (const id of ids) await app.get(ProvidersService).remove(OPERATOR, id);
  },
};

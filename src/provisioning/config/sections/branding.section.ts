import { OPERATOR } from '../../../access/actor.js';
import { BrandingSettings } from '../../../branding/branding.dto.js';
import { BrandingService } from '../../../branding/branding.service.js';
import { validate } from '../../../platform/validation/validate.js';
import { propertiesOf } from '../config-schema.js';
import type { Application, EntryFields, Section } from '../section.js';

function change(app: Application, changes: EntryFields): Promise<unknown> {
  return app.get(BrandingService).update(OPERATOR, validate(BrandingSettings, changes));
}

function alwaysThere(): never {
  throw new Error('The branding is neither added nor deleted.');
}

export const BRANDING: Section = {
  name: 'branding',
  noun: 'branding',
  dto: BrandingSettings,

  defaults: () =>
    Object.fromEntries(Object.keys(propertiesOf(BRANDING)).map((name) => [name, null])),
  list: async (app) => [{ fields: { ...(await app.get(BrandingService).get()) } }],
  create: alwaysThere,
  update: (app, _, changes) => change(app, changes),
  remove: alwaysThere,
};

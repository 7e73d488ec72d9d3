import { OPERATOR } from '../../../access/actor.js';
import { BrandingSettings } from '../../../branding/branding.dto.js';
import { BrandingService } from '../../../branding/branding.service.js';
import { defaultsOf } from '../../../platform/validation/dto-fields.js';
import { validate } from '../../../platform/validation/validate.js';
import type { Application, EntryFields, Section } from '../section.js';

function change(app: Application, changes: EntryFields): Promise<unknown> {
  return app.get(BrandingService).update(OPERATOR, validate(BrandingSettings, changes));
}

function alwaysThere(): never {
  throw new Error('The branding is neither added nor deleted.');
}

export const BRANDING_SECTION: Section = {
  name: 'branding',
  noun: 'branding',
  dto: BrandingSettings,

  defaults: () => defaultsOf(BrandingSettings),
  list: async (app) => [{ fields: { ...(await app.get(BrandingService).get()) } }],
  create: alwaysThere,
  update: (app, _, changes) => change(app, changes),
  remove: alwaysThere,
};

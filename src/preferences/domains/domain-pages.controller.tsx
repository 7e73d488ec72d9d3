import { ResourceController } from '../../console/resources/resource-controller.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { DomainView } from './domain.dto.js';
import { DOMAINS } from './domain.resource.js';

export class DomainPagesController extends ResourceController(DOMAINS, {
  group: 'Apps',
  title: 'Preference domains',
  lead: 'The subjects under which apps keep what users like. Each has a scope of its own.',
  empty: 'No domains yet.',
  nameOf: ({ name }) => name,
  columns: {
    Accepts: ({ schema, schemaVersion }) =>
      schema ? `Schema, version ${schemaVersion}` : 'Any key',
  },
  removes: 'domain',
}) {
  protected override details({ id, name }: DomainView): ItemDetails {
    return {
      title: `Domain ${name}`,
      lead: `Apps reach it with the scope ${id}. A new schema applies to later writes only.`,
    };
  }
}

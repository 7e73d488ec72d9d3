import { adminResource } from '../../access/admin-resource.js';
import { DomainChanges, DomainView, NewDomain } from './domain.dto.js';
import { DomainsService } from './domains.service.js';

export const DOMAINS = adminResource({
  name: 'preferenceDomains',
  noun: 'domain',
  key: 'id',
  path: '/admin/preference-domains',
  permissions: { read: 'domains:read', write: 'domains:write' },
  dto: { create: NewDomain, update: DomainChanges, view: DomainView },
  columns: ['name', 'description'],
  consequence: 'Its scope goes with it, and so do the preferences of every user in it.',
  operations: (find) => find(DomainsService),
});

import { adminResource } from '../access/admin-resource.js';
import { NewResource, ResourceChanges, ResourceView } from './resources/resource.dto.js';
import { ResourcesService } from './resources/resources.service.js';
import { NewScope, ScopeChanges, ScopeView } from './scope.dto.js';
import { ScopesService } from './scopes.service.js';

export const SCOPES = adminResource({
  name: 'scopes',
  noun: 'scope',
  key: 'name',
  path: '/admin/scopes',
  permissions: { read: 'scopes:read', write: 'scopes:write' },
  dto: { create: NewScope, update: ScopeChanges, view: ScopeView },
  columns: ['description', 'claims'],
  consequence: 'Whatever was granted with it loses it.',
  operations: (find) => find(ScopesService),
});

/** The APIs that tokens can be meant for (RFC 8707). */
export const RESOURCES = adminResource({
  name: 'resources',
  noun: 'resource',
  key: 'uri',
  path: '/admin/resources',
  permissions: SCOPES.permissions,
  dto: { create: NewResource, update: ResourceChanges, view: ResourceView },
  columns: ['scopes'],
  consequence: 'Every grant for it ends. Its scopes stay.',
  operations: (find) => find(ResourcesService),
});

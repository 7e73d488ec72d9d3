import { adminResource } from '../../access/admin-resource.js';
import { AttributeChanges, AttributeView, NewAttribute } from './attribute.dto.js';
import { AttributesService } from './attributes.service.js';

export const ATTRIBUTES = adminResource({
  name: 'attributes',
  noun: 'attribute',
  key: 'name',
  path: '/admin/attributes',
  permissions: { read: 'attributes:read', write: 'attributes:write' },
  dto: { create: NewAttribute, update: AttributeChanges, view: AttributeView },
  columns: ['type', 'userAccess', 'required', 'unique'],
  consequence: 'Every user’s value goes with it.',
  operations: (find) => find(AttributesService),
});

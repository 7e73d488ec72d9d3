import { adminResource } from '../../access/admin-resource.js';
import { NewUsage, UsageView } from './usage.dto.js';
import { UsagesService } from './usages.service.js';

export const UPLOAD_USAGES = adminResource({
  name: 'uploadUsages',
  noun: 'upload type',
  key: 'name',
  path: '/admin/upload-usages',
  permissions: { read: 'uploads:read', write: 'uploads:write' },
  dto: { create: NewUsage, view: UsageView },
  columns: ['description', 'imagesOnly', 'many', 'public'],
  consequence: 'Apps can then link no file as this type.',
  operations: (find) => find(UsagesService),
});

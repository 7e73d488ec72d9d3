import { admissionLosses } from '../apps/losses.js';
import type { LossQuery } from '../console/removal.js';

export const CLIENT_LOSSES: LossQuery[] = [
  ...admissionLosses('clients', 'Apps', 'clients:read'),
  {
    when: 'role',
    label: 'Clients that hold it',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients JOIN client_roles ON holder_id = id WHERE role = $1',
  },
  {
    when: 'scope',
    label: 'Clients that have it',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients WHERE $1 = ANY(scopes)',
  },
  {
    when: 'user',
    label: 'Apps that they registered',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients WHERE owner_id = $1',
  },
  {
    when: 'app access',
    label: 'App',
    permission: 'users:read',
    sql: 'SELECT name FROM clients WHERE id = $2',
  },
];

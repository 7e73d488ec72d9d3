import { BRANDING } from './branding.section.js';
import { CLIENTS } from './clients.section.js';
import { HOSTS } from './hosts.section.js';
import { PROVIDERS } from './providers.section.js';
import { GROUPS, ROLES } from './roles.section.js';
import { RESOURCES, SCOPES } from './scopes.section.js';
import { WEBHOOKS } from './webhooks.section.js';

/** Each may refer to those before it. */
export const SECTIONS = [
  SCOPES,
  RESOURCES,
  ROLES,
  GROUPS,
  CLIENTS,
  PROVIDERS,
  HOSTS,
  WEBHOOKS,
  BRANDING,
];

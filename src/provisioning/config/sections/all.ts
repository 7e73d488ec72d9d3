import { HOSTS } from '../../../forward-auth/hosts/host.resource.js';
import { resourceKey } from '../../../scopes/resources/resource-uri.js';
import { RESOURCES } from '../../../scopes/scope.resource.js';
import { UPLOAD_USAGES } from '../../../uploads/usages/usage.resource.js';
import { ATTRIBUTES } from '../../../users/attributes/attribute.resource.js';
import type { Section } from '../section.js';
import { BRANDING_SECTION } from './branding.section.js';
import { CLIENT_SECTION } from './clients.section.js';
import { sectionOf } from './derived-section.js';
import { GROUP_SECTION, REGION_SECTION, ROLE_SECTION } from './directory.section.js';
import { PROVIDER_SECTION } from './providers.section.js';
import { DOMAIN_SECTION, SCOPE_SECTION } from './scopes.section.js';
import { WEBHOOK_SECTION } from './webhooks.section.js';

/** Each may refer to those before it. */
export const SECTIONS: Section[] = [
  DOMAIN_SECTION,
  SCOPE_SECTION,
  sectionOf(RESOURCES, { fold: (uri) => resourceKey(uri) ?? uri, isBasis: true }),
  sectionOf(ATTRIBUTES, { isBasis: true }),
  ROLE_SECTION,
  GROUP_SECTION,
  REGION_SECTION,
  CLIENT_SECTION,
  PROVIDER_SECTION,
  sectionOf(HOSTS, { defaults: ({ origin }) => ({ name: URL.parse(String(origin))?.host }) }),
  WEBHOOK_SECTION,
  sectionOf(UPLOAD_USAGES),
  BRANDING_SECTION,
];

/**
 * What people like, kept in one place for the apps that they allow: domains, the atoms in them,
 * and hints for AI assistants.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { Losses } from '../console/removal.js';
import { Quota } from '../platform/throttle/quota.js';
import { ScopesService } from '../scopes/scopes.service.js';
import { OwnPreferences } from './account/own-preferences.js';
import { PreferencePagesController } from './account/preference-pages.controller.js';
import { CatalogController } from './api/catalog.controller.js';
import { PreferencesController } from './api/preferences.controller.js';
import { AtomRepository } from './atoms/atom.repository.js';
import { PreferenceReader } from './atoms/preference-reader.js';
import { PreferenceWriter } from './atoms/preference-writer.js';
import { DomainPagesController } from './domains/domain-pages.controller.js';
import { DomainSchemas } from './domains/domain-schemas.js';
import { DomainsController } from './domains/domains.controller.js';
import { DomainsService } from './domains/domains.service.js';
import { HintsController } from './hints/hints.controller.js';
import { HintsService } from './hints/hints.service.js';
import { PreferenceAccess } from './preference-access.js';

@Losses([
  {
    when: 'domain',
    label: 'Users who keep preferences in it',
    permission: 'users:read',
    sql: 'SELECT username FROM users WHERE id IN (SELECT user_id FROM preference_atoms WHERE domain_id = $1)',
  },
])
@Module({
  imports: [AuditModule],
  controllers: [
    PreferencesController,
    CatalogController,
    HintsController,
    PreferencePagesController,
    DomainsController,
    DomainPagesController,
  ],
  providers: [
    AtomRepository,
    DomainSchemas,
    DomainsService,
    HintsService,
    OwnPreferences,
    PreferenceAccess,
    PreferenceReader,
    PreferenceWriter,
    Quota,
    ScopesService,
  ],
})
export class PreferencesModule {}

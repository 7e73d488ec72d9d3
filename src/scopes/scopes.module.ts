import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { ResourcePagesController } from './resources/resource-pages.controller.js';
import { ResourcesController } from './resources/resources.controller.js';
import { ResourcesService } from './resources/resources.service.js';
import { ScopeCatalogs } from './scope-catalogs.js';
import { ScopePagesController } from './scope-pages.controller.js';
import { ScopesController } from './scopes.controller.js';
import { ScopesService } from './scopes.service.js';

/** What an app can ask for: scopes, and the APIs (resources) that its tokens can be for. */
const shared = [ResourcesService, ScopeCatalogs, ScopesService];

@Module({
  imports: [AuditModule],
  controllers: [
    ScopesController,
    ResourcesController,
    ScopePagesController,
    ResourcePagesController,
  ],
  providers: shared,
  exports: shared,
})
export class ScopesModule {}

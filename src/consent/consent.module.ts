/**
 * What users have allowed apps to do: the consent page, the choices that they asked Postern to
 * remember, and taking them back.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { ScopesModule } from '../scopes/scopes.module.js';
import { UsersModule } from '../users/users.module.js';
import { AppAccessService } from './app-access.service.js';
import { AppsPageController } from './apps-page.controller.js';
import { AppsTabController } from './apps-tab.controller.js';
import { ConsentService } from './consent.service.js';
import { ConsentsController } from './consents.controller.js';

@Module({
  imports: [AuditModule, UsersModule, ScopesModule],
  controllers: [AppsPageController, AppsTabController, ConsentsController],
  providers: [AppAccessService, ConsentService],
  exports: [ConsentService],
})
export class ConsentModule {}

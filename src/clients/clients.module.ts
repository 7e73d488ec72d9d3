/**
 * The applications that use Postern: their settings and authentication, the scopes that they
 * may ask for, whom they let in, and how they register themselves.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { Losses } from '../console/removal.js';
import { SessionsModule } from '../sessions/sessions.module.js';
import { UploadsModule } from '../uploads/uploads.module.js';
import { UsersModule } from '../users/users.module.js';
import { Admission } from './admission.js';
import { ApplicationPagesController } from './applications/application-pages.controller.js';
import { ApplicationsController } from './applications/applications.controller.js';
import { ApplicationsService } from './applications/applications.service.js';
import { ClientAssertions } from './authentication/client-assertions.js';
import { ClientAuthenticator } from './authentication/client-authenticator.js';
import { ImportedSecrets } from './authentication/imported-secrets.js';
import { BuiltInClients } from './built-in/built-in-clients.js';
import { ClientDirectory } from './client-directory.js';
import { ClientRules } from './client-rules.js';
import { ClientRepository } from './client.repository.js';
import { ClientsController } from './clients.controller.js';
import { ClientsService } from './clients.service.js';
import { ClientDocuments } from './documents/client-documents.js';
import { ClientSignatures } from './keys/client-signatures.js';
import { ClientLogos } from './logos/client-logos.js';
import { LogoPagesController } from './logos/logo-pages.controller.js';
import { LogosController } from './logos/logos.controller.js';
import { CLIENT_LOSSES } from './losses.js';
import { ClientDialogs } from './pages/client-dialogs.js';
import { ClientPagesController } from './pages/client-pages.controller.js';
import { RefusalPagesController } from './refusals/refusal-pages.controller.js';
import { RefusalRecorder } from './refusals/refusal-recorder.js';
import { RefusalsController } from './refusals/refusals.controller.js';
import { RefusalsService } from './refusals/refusals.service.js';
import { RegistrationTokenPagesController } from './registration/registration-token-pages.controller.js';
import { RegistrationTokensController } from './registration/registration-tokens.controller.js';
import { RegistrationTokensService } from './registration/registration-tokens.service.js';
import { RegistrationController } from './registration/registration.controller.js';
import { RegistrationService } from './registration/registration.service.js';
import { UnusedClients } from './registration/unused-clients.js';
import { ResourcePagesController } from './resources/resource-pages.controller.js';
import { ResourcesController } from './resources/resources.controller.js';
import { ResourcesService } from './resources/resources.service.js';
import { ScopeCatalogs } from './scopes/scope-catalogs.js';
import { ScopePagesController } from './scopes/scope-pages.controller.js';
import { ScopePolicy } from './scopes/scope-policy.js';
import { ScopesController } from './scopes/scopes.controller.js';
import { ScopesService } from './scopes/scopes.service.js';

const shared = [
  Admission,
  ClientAuthenticator,
  ClientDirectory,
  ClientDocuments,
  ClientRepository,
  ClientSignatures,
  ScopeCatalogs,
  ScopePolicy,
];

@Losses(CLIENT_LOSSES)
@Module({
  imports: [AuditModule, UploadsModule, UsersModule, SessionsModule],
  controllers: [
    ClientsController,
    RegistrationTokensController,
    ScopesController,
    ResourcesController,
    RegistrationController,
    ApplicationsController,
    RefusalsController,
    LogosController,
    LogoPagesController,
    ClientPagesController,
    ScopePagesController,
    ResourcePagesController,
    RegistrationTokenPagesController,
    ApplicationPagesController,
    RefusalPagesController,
  ],
  providers: [
    ...shared,
    BuiltInClients,
    ClientAssertions,
    ClientLogos,
    ClientRules,
    ClientsService,
    ImportedSecrets,
    RegistrationService,
    RegistrationTokensService,
    ScopesService,
    ResourcesService,
    UnusedClients,
    ApplicationsService,
    ClientDialogs,
    RefusalRecorder,
    RefusalsService,
  ],
  exports: [...shared, ClientRules, ClientsService, ResourcesService, ScopesService],
})
export class ClientsModule {}

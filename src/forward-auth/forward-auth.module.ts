/**
 * Sign-in for apps that have none: a reverse proxy asks Postern about each request, and passes
 * on who the user is. The protected hosts and their rules are data.
 */
import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AppsModule } from '../apps/apps.module.js';
import { AuditModule } from '../audit/audit.module.js';
import { SessionsModule } from '../sessions/sessions.module.js';
import { SignInModule } from '../sign-in/sign-in.module.js';
import { UsersModule } from '../users/users.module.js';
import { HostPagesController } from './hosts/host-pages.controller.js';
import { HostRepository } from './hosts/host.repository.js';
import { HostsController } from './hosts/hosts.controller.js';
import { HostsService } from './hosts/hosts.service.js';
import { ProtectedHost } from './hosts/protected-host.entity.js';
import { HostAccess } from './proxy/host-access.js';
import { ProxyFlow } from './proxy/proxy-flow.js';
import { ProxyController } from './proxy/proxy.controller.js';
import { EntryController } from './sign-in/entry.controller.js';
import { HandOver } from './sign-in/hand-over.entity.js';
import { HandOvers } from './sign-in/hand-overs.js';
import { HostCookies } from './sign-in/host-cookies.js';
import { SignInRepository } from './sign-in/sign-in.repository.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([HandOver, ProtectedHost]),
    AuditModule,
    UsersModule,
    SessionsModule,
    SignInModule,
    AppsModule,
  ],
  controllers: [EntryController, HostPagesController, HostsController, ProxyController],
  providers: [
    HostAccess,
    HandOvers,
    HostCookies,
    HostRepository,
    HostsService,
    ProxyFlow,
    SignInRepository,
  ],
})
export class ForwardAuthModule {}

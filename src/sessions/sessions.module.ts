/**
 * Signing in and staying signed in: the first owner's set-up, the sign-in page, and the
 * server-side sessions behind the browser's cookie.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { UsersModule } from '../users/users.module.js';
import { AccountController } from './account/account.controller.js';
import { BrowserSessions } from './browser-sessions.js';
import { SessionRepository } from './session.repository.js';
import { SessionStrategy } from './session.strategy.js';
import { SessionsController } from './sessions.controller.js';
import { SessionsService } from './sessions.service.js';
import { SetupController } from './setup/setup.controller.js';
import { SetupService } from './setup/setup.service.js';
import { SignInLink } from './sign-in/sign-in-link.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { SignInService } from './sign-in/sign-in.service.js';

const shared = [BrowserSessions, SignInLink];

@Module({
  imports: [AuditModule, UsersModule],
  controllers: [AccountController, SetupController, SignInController, SessionsController],
  providers: [
    ...shared,
    SessionRepository,
    SessionStrategy,
    SessionsService,
    SetupService,
    SignInService,
  ],
  exports: shared,
})
export class SessionsModule {}

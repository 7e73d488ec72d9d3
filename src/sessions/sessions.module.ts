import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { Losses } from '../console/removal.js';
import { UsersModule } from '../users/users.module.js';
import { BrowserSessions } from './browser-sessions.js';
import { FactorRepository } from './factor.repository.js';
import { SESSION_LOSSES } from './losses.js';
import { DevicesTabController } from './pages/devices-tab.controller.js';
import { PendingSignIns } from './pending-sign-ins.js';
import { SessionRepository } from './session.repository.js';
import { SessionStrategy } from './session.strategy.js';
import { SessionsController } from './sessions.controller.js';
import { SessionsService } from './sessions.service.js';

/** Staying signed in: the sessions behind the browser's cookie, and ending them. */
const shared = [BrowserSessions, FactorRepository, PendingSignIns, SessionsService];

@Losses(SESSION_LOSSES)
@Module({
  imports: [AuditModule, UsersModule],
  controllers: [DevicesTabController, SessionsController],
  providers: [...shared, SessionRepository, SessionStrategy],
  exports: shared,
})
export class SessionsModule {}

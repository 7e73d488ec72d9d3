/**
 * Signing in and staying signed in: the first owner's set-up, the sign-in page, mailed links,
 * second factors, the sessions behind the browser's cookie, and the pages of one's own account.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { Losses } from '../console/removal.js';
import { Mailer } from '../platform/mail/mailer.js';
import { UploadsModule } from '../uploads/uploads.module.js';
import { UsersModule } from '../users/users.module.js';
import { AccountRecovery } from './account-recovery.js';
import { AccountChangesController } from './account/account-changes.controller.js';
import { AccountData } from './account/account-data.js';
import { AccountSections } from './account/account-sections.js';
import { AccountController } from './account/account.controller.js';
import { OwnProfileController } from './account/own-profile.controller.js';
import { PhotoPageController } from './account/photo-page.controller.js';
import { BrowserSessions } from './browser-sessions.js';
import { Challenges } from './challenges/challenges.js';
import { SpentChallenges } from './challenges/spent-challenges.js';
import { AuthenticatorApps } from './factors/authenticator-apps.js';
import { EnrolmentFlow } from './factors/enrolment-flow.js';
import { FactorNotices } from './factors/factor-notices.js';
import { FactorRepository } from './factors/factor.repository.js';
import { FactorsPageController } from './factors/factors-page.controller.js';
import { FactorsController } from './factors/factors.controller.js';
import { FactorsService } from './factors/factors.service.js';
import { Passkeys } from './factors/passkeys.js';
import { RecoveryCodes } from './factors/recovery-codes.js';
import { AskForLinkController } from './links/ask-for-link.controller.js';
import { InvitationsController } from './links/invitations.controller.js';
import { InvitationsService } from './links/invitations.service.js';
import { LinkActions } from './links/link-actions.js';
import { LinkRequests } from './links/link-requests.js';
import { MailLinks } from './links/mail-links.js';
import { ResetMailController } from './links/reset-mail.controller.js';
import { UseLinkController } from './links/use-link.controller.js';
import { SESSION_LOSSES } from './losses.js';
import { DevicesTabController } from './pages/devices-tab.controller.js';
import { FactorsTabController } from './pages/factors-tab.controller.js';
import { InvitationPagesController } from './pages/invitation-pages.controller.js';
import { ResetMailPageController } from './pages/reset-mail-page.controller.js';
import { PhonePageController } from './phone/phone-page.controller.js';
import { PhoneController } from './phone/phone.controller.js';
import { PhoneService } from './phone/phone.service.js';
import { SmsGateway } from './phone/sms-gateway.js';
import { SessionRepository } from './session.repository.js';
import { SessionStrategy } from './session.strategy.js';
import { SessionsController } from './sessions.controller.js';
import { SessionsService } from './sessions.service.js';
import { SetupController } from './setup/setup.controller.js';
import { SetupService } from './setup/setup.service.js';
import { Entrance } from './sign-in/entrance.js';
import { HalfSignIns } from './sign-in/half-sign-ins.js';
import { KnownBrowsers } from './sign-in/known-browsers.js';
import { SecondStepController } from './sign-in/second-step.controller.js';
import { SecondStepService } from './sign-in/second-step.service.js';
import { SignInLink } from './sign-in/sign-in-link.js';
import { SignInWays } from './sign-in/sign-in-ways.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { SignInService } from './sign-in/sign-in.service.js';

const shared = [
  MailLinks,
  SignInWays,
  Mailer,
  AccountSections,
  BrowserSessions,
  Entrance,
  SessionsService,
  SignInLink,
  SpentChallenges,
];

@Losses(SESSION_LOSSES)
@Module({
  imports: [AuditModule, UploadsModule, UsersModule],
  controllers: [
    AccountChangesController,
    AccountController,
    AskForLinkController,
    DevicesTabController,
    FactorsController,
    FactorsPageController,
    FactorsTabController,
    InvitationPagesController,
    InvitationsController,
    OwnProfileController,
    PhoneController,
    PhonePageController,
    PhotoPageController,
    ResetMailController,
    ResetMailPageController,
    SecondStepController,
    SessionsController,
    SetupController,
    SignInController,
    UseLinkController,
  ],
  providers: [
    ...shared,
    AccountData,
    AccountRecovery,
    AuthenticatorApps,
    Challenges,
    EnrolmentFlow,
    FactorNotices,
    FactorRepository,
    FactorsService,
    HalfSignIns,
    InvitationsService,
    KnownBrowsers,
    LinkActions,
    LinkRequests,
    Passkeys,
    PhoneService,
    RecoveryCodes,
    SecondStepService,
    SessionRepository,
    SessionStrategy,
    SetupService,
    SignInService,
    SmsGateway,
  ],
  exports: shared,
})
export class SessionsModule {}

import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { RecoveryCode } from '../sessions/factor.entity.js';
import { SessionsModule } from '../sessions/sessions.module.js';
import { UsersModule } from '../users/users.module.js';
import { AccountRecovery } from './account-recovery.js';
import { Challenges } from './challenges/challenges.js';
import { SpentChallenge } from './challenges/spent-challenge.entity.js';
import { SpentChallenges } from './challenges/spent-challenge.repository.js';
import { AuthenticatorApps } from './factors/authenticator-apps.js';
import { EnrolmentFlow } from './factors/enrolment-flow.js';
import { FactorNotices } from './factors/factor-notices.js';
import { FactorsController } from './factors/factors.controller.js';
import { FactorsService } from './factors/factors.service.js';
import { Passkeys } from './factors/passkeys.js';
import { RecoveryCodes } from './factors/recovery-codes.js';
import { KnownBrowsers } from './known-browsers.js';
import { AskForLinkController } from './links/ask-for-link.controller.js';
import { InvitationPagesController } from './links/invitation-pages.controller.js';
import { InvitationsController } from './links/invitations.controller.js';
import { InvitationsService } from './links/invitations.service.js';
import { LinkActions } from './links/link-actions.js';
import { LinkRequests } from './links/link-requests.js';
import { MailLink } from './links/mail-link.entity.js';
import { MailLinks } from './links/mail-links.js';
import { ResetMailPageController } from './links/reset-mail-page.controller.js';
import { ResetMailController } from './links/reset-mail.controller.js';
import { UseLinkController } from './links/use-link.controller.js';
import { SecondStepController } from './second-step.controller.js';
import { SecondStepService } from './second-step.service.js';
import { SetupLink } from './setup/setup-link.entity.js';
import { SetupController } from './setup/setup.controller.js';
import { SetupService } from './setup/setup.service.js';
import { SignInLink } from './sign-in-link.js';
import { SignInOptions } from './sign-in-options.js';
import { SignInSteps } from './sign-in-steps.js';
import { SignInController } from './sign-in.controller.js';
import { SignInService } from './sign-in.service.js';

const shared = [
  AccountRecovery,
  EnrolmentFlow,
  SignInSteps,
  FactorsService,
  LinkRequests,
  MailLinks,
  SignInLink,
  SignInOptions,
  SpentChallenges,
];

/** Proving who one is: the first owner's set-up, the sign-in page, mailed links and second factors. */
@Module({
  imports: [
    TypeOrmModule.forFeature([MailLink, RecoveryCode, SetupLink, SpentChallenge]),
    AuditModule,
    UsersModule,
    SessionsModule,
  ],
  controllers: [
    AskForLinkController,
    FactorsController,
    InvitationPagesController,
    InvitationsController,
    ResetMailController,
    ResetMailPageController,
    SecondStepController,
    SetupController,
    SignInController,
    UseLinkController,
  ],
  providers: [
    ...shared,
    AuthenticatorApps,
    Challenges,
    FactorNotices,
    InvitationsService,
    KnownBrowsers,
    LinkActions,
    Passkeys,
    RecoveryCodes,
    SecondStepService,
    SetupService,
    SignInService,
  ],
  exports: shared,
})
export class SignInModule {}

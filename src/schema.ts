import { MIGRATIONS } from '../migrations/index.js';
import { AuditEvent } from './audit/audit-event.entity.js';
import { Webhook, WebhookDelivery } from './audit/webhooks/webhook.entity.js';
import { DeviceCode } from './authorization/device/device-code.entity.js';
import { SessionClient } from './authorization/logout/session-client.entity.js';
import { PushedRequest } from './authorization/pushed/pushed-request.entity.js';
import { Branding } from './branding/branding.entity.js';
import { Client, ClientRole } from './clients/client.entity.js';
import { RefusalRecord } from './refusals/refusal-record.entity.js';
import { RegistrationToken } from './clients/registration/registration-token.entity.js';
import { Resource } from './scopes/resources/resource.entity.js';
import { Scope, ScopeRevision } from './scopes/scope.entity.js';
import { Consent } from './consent/consent.entity.js';
import { Attempt } from './federation/attempts/attempt.entity.js';
import { Identity } from './federation/identities/identity.entity.js';
import { Provider } from './federation/providers/provider.entity.js';
import { ConnectSession } from './federation/wallet/connect-session.entity.js';
import { WalletKey } from './federation/wallet/wallet-key.entity.js';
import { ProtectedHost } from './forward-auth/hosts/protected-host.entity.js';
import { HandOver } from './forward-auth/sign-in/hand-over.entity.js';
import { IdentityReview } from './kyc/identity-review.entity.js';
import type { Schema } from './platform/database/database.js';
import { MaintenanceRun } from './platform/jobs/maintenance-run.entity.js';
import { RequestKey } from './platform/once/request-key.entity.js';
import { ThrottleCounter } from './platform/throttle/throttle-counter.entity.js';
import { Atom } from './preferences/atoms/atom.entity.js';
import { Domain } from './preferences/domains/domain.entity.js';
import { SpentChallenge } from './sign-in/challenges/spent-challenge.entity.js';
import { Factor, RecoveryCode } from './sessions/factor.entity.js';
import { MailLink } from './sign-in/links/mail-link.entity.js';
import { PhoneCode } from './account/phone/phone-code.entity.js';
import { Session } from './sessions/session.entity.js';
import { SetupLink } from './sign-in/setup/setup-link.entity.js';
import { AccessKey } from './tokens/access-keys/access-key.entity.js';
import { RevokedToken } from './tokens/access-tokens/revoked-token.entity.js';
import { Exchange } from './tokens/exchange/exchange.entity.js';
import { Grant } from './tokens/grants/grant.entity.js';
import { SigningKey } from './tokens/keys/signing-key.entity.js';
import { PairwiseSalt } from './tokens/subjects/pairwise-salt.entity.js';
import { Upload, UploadReservation } from './uploads/upload.entity.js';
import { UploadUsage } from './uploads/usages/upload-usage.entity.js';
import { Group, GroupMember, GroupRole } from './groups/group.entity.js';
import { Region, RegionMember } from './users/regions/region.entity.js';
import { Role } from './users/roles/role.entity.js';
import { UserRole } from './users/roles/user-role.entity.js';
import { User } from './users/user.entity.js';

export const SCHEMA: Schema = {
  migrations: MIGRATIONS,
  entities: [
    ThrottleCounter,
    MaintenanceRun,
    RequestKey,
    UploadUsage,
    Upload,
    UploadReservation,
    IdentityReview,
    AuditEvent,
    Webhook,
    WebhookDelivery,
    User,
    Role,
    UserRole,
    Group,
    GroupMember,
    GroupRole,
    Region,
    RegionMember,
    Session,
    SetupLink,
    MailLink,
    Factor,
    RecoveryCode,
    SpentChallenge,
    PhoneCode,
    Client,
    ClientRole,
    RegistrationToken,
    Scope,
    ScopeRevision,
    Resource,
    SigningKey,
    PairwiseSalt,
    Grant,
    Exchange,
    RevokedToken,
    AccessKey,
    Consent,
    DeviceCode,
    PushedRequest,
    SessionClient,
    RefusalRecord,
    ProtectedHost,
    HandOver,
    Provider,
    Identity,
    Attempt,
    WalletKey,
    ConnectSession,
    Branding,
    Domain,
    Atom,
  ],
};

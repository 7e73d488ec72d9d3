// DID Connect: sessions in which a DID Wallet proves who its user is and answers claims.
// Nothing else in the SDK imports this folder, so only apps that use it load ArcBlock's packages.
export type { AppInfo, ChainInfo } from './authenticator/app-info.js';
export { type AppKey, appWallet } from './authenticator/app-key.js';
export {
  type Delegation,
  type DelegationOptions,
  type Delegator,
  issueDelegation,
} from './authenticator/delegation.js';
export {
  type AuthenticatorOptions,
  WalletAuthenticator as BlockletAuthenticator,
  WalletAuthenticator,
  type WalletMessage,
} from './authenticator/wallet-authenticator.js';
export { CLAIM_TYPES, type ClaimAnswer, type ClaimType } from './claims/claim.js';
export type { ClaimContext, Claims } from './claims/declared-claims.js';
export {
  type ConnectHandlers,
  type ConnectHandlersOptions,
  createConnectHandlers,
} from './connect-handlers.js';
export { tokenOf } from './flow/browser-secret.js';
export type { ConnectFlow } from './flow/connect-flow.js';
export type { AuthResult, CallbackContext, Failure, FlowOptions } from './flow/flow-options.js';
export type { ConnectNotification } from './flow/flow-setup.js';
export type { SessionResult, SessionView } from './flow/session-view.js';
export type { StartedSession, StartInput } from './flow/start-session.js';
export { MemoryStorage } from './storage/memory.storage.js';
export type { Queryable } from '../connection/postgres.js';
export { PostgresStorage } from './storage/postgres.storage.js';
export type { SessionRecord, Status } from './storage/session-record.js';
export type { Change, Expected, SessionStorage } from './storage/session-storage.js';
export { sessionTableSql } from './storage/session-table.js';
export {
  type Attached,
  type AttachOptions,
  type HandlersOptions,
  WalletHandlers,
} from './wallet-handlers.js';
export { ConnectError } from './wire/connect-error.js';
export { addressOf } from './wire/keys.js';

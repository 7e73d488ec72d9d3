/** What the audit log records. The part before the dot is the kind of thing that `targetId` names. */
export const AUDIT_ACTIONS = [
  'user.created',
  'user.updated',
  'user.disabled',
  'user.enabled',
  'user.deleted',
  'user.password_changed',
  'user.password_reset',
  'user.roles_changed',
  'user.verified',
  'user.unverified',
  'user.identity_submitted',
  'user.identity_document_viewed',
  'user.identity_approved',
  'user.identity_rejected',
  'user.provider_linked',
  'user.provider_unlinked',
  'user.factor_added',
  'user.factor_removed',
  'user.factors_reset',
  'user.recovery_codes_renewed',
  'user.recovery_code_used',
  'user.recovery_link_made',
  'user.signed_in',
  'user.sign_in_failed',
  'user.session_ended',
  'user.consent_given',
  'user.consent_withdrawn',
  'user.code_reused',
  'user.refresh_token_reused',
  'user.grant_revoked',
  'user.access_key_created',
  'user.access_key_deleted',
  'invitation.sent',
  'provider.created',
  'provider.updated',
  'provider.deleted',
  'role.created',
  'role.updated',
  'role.deleted',
  'group.created',
  'group.updated',
  'group.deleted',
  'group.roles_changed',
  'group.member_added',
  'group.member_removed',
  'region.created',
  'region.updated',
  'region.deleted',
  'region.member_added',
  'region.member_removed',
  'client.created',
  'client.updated',
  'client.deleted',
  'client.secret_rotated',
  'client.roles_changed',
  'client.delegated',
  'registration_token.created',
  'registration_token.deleted',
  'scope.created',
  'scope.updated',
  'scope.deleted',
  'domain.created',
  'domain.updated',
  'domain.deleted',
  'key.created',
  'key.withdrawn',
  'key.encryption_added',
  'key.encryption_used',
  'key.resealed',
  'key.encryption_removed',
  'webhook.created',
  'webhook.updated',
  'webhook.deleted',
  'webhook.secret_rotated',
  'branding.updated',
  'upload.adopted',
  'upload_usage.created',
  'upload_usage.deleted',
] as const;

export type AuditAction = (typeof AUDIT_ACTIONS)[number];

/** The patterns that match an action: itself, all of its kind, and all. */
export function patternsFor(action: string): string[] {
  return [action, action.replace(/\..*/, '.*'), '*'];
}

export function actionsMatching(pattern: string): AuditAction[] {
  return AUDIT_ACTIONS.filter((action) => patternsFor(action).includes(pattern));
}

export function actionPatternProblem(pattern: string): string | undefined {
  if (actionsMatching(pattern).length > 0) return undefined;
  return `must name an audit action such as user.created, a kind such as user.*, or *; "${pattern}" does not`;
}

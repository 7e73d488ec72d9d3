export const PROFILE_CLAIM_NAMES = [
  'preferred_username',
  'name',
  'given_name',
  'middle_name',
  'family_name',
  'nickname',
  'picture',
  'website',
  'gender',
  'birthdate',
  'locale',
  'zoneinfo',
  'updated_at',
  'email',
  'email_verified',
  'phone_number',
  'phone_number_verified',
  'address',
  'kyc',
] as const;
export const MEMBERSHIP_CLAIM_NAMES = [
  'groups',
  'roles',
  'permissions',
  'regions',
  'region_ids',
  'region_ambassador',
] as const;
export const DID_CLAIM = 'did';

/** What a scope can release. */
export const CLAIM_NAMES: string[] = [...PROFILE_CLAIM_NAMES, ...MEMBERSHIP_CLAIM_NAMES, DID_CLAIM];

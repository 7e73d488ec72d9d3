export const MAX_KEY_LENGTH = 100;
/** Of one atom's value as JSON in UTF-8, after merging. */
export const MAX_VALUE_BYTES = 8192;
/** Lists and objects within each other, in one atom's value. */
export const MAX_VALUE_DEPTH = 8;
/** For one user in one domain, the suppressed included. */
export const MAX_ATOMS = 200;
export const MAX_SCHEMA_BYTES = 16_384;
export const MAX_SCHEMA_DEPTH = 15;
/** For one user through one app. */
export const REQUESTS_A_MINUTE = 100;

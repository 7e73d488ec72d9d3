import { listOf, oneOf } from '../../connection/check-options.js';
import { refuse } from '../wire/connect-error.js';
import type { ClaimKind } from './claim.js';
import { someOf } from './claim-rules.js';

const FIELDS = ['did', 'fullName', 'email', 'phone', 'signature', 'avatar', 'birthday', 'url'];
const MAX_LENGTH = 2048;

export interface ProfileConfig {
  fields?: string[];
  /** The wire's name for `fields`. */
  items?: string[];
  /** Those of `fields` that a wallet may leave empty. */
  optionalFields?: string[];
}

/** An avatar may be a whole picture, as a data address. */
function isAcceptable(name: string, value: unknown): value is string {
  if (typeof value !== 'string' || !value.isWellFormed() || value.includes('\0')) return false;
  return name === 'avatar' || value.length <= MAX_LENGTH;
}

/** A profile is the user's own word. Only its shape can be checked. */
export const profileClaim: ClaimKind<ProfileConfig, { items: string[] }> = {
  description: 'Share your profile to continue',
  rules: {
    fields: someOf(oneOf(FIELDS)),
    items: someOf(oneOf(FIELDS)),
    optionalFields: listOf(oneOf(FIELDS)),
  },
  request: ({ fields, items }) => ({ items: fields ?? items ?? ['fullName'] }),
  async verify({ items }, answer, { user, planned }) {
    const value: Record<string, string> = {};
    for (const name of items) {
      const given = name === 'did' ? user.address : (answer[name] ?? '');
      if (!isAcceptable(name, given)) refuse(`The profile's ${name} is not valid.`);
      if (given.trim()) value[name] = given;
      else if (!planned.optionalFields?.includes(name)) refuse(`The profile has no ${name}.`);
    }
    return { ...value, value };
  },
};

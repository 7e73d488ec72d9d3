import { Refusal } from '../platform/errors/refusal.js';
import type { Parameters } from '../platform/http/parameters.js';

export interface Decision {
  approved: boolean;
  remember: boolean;
  /** Whom the page was shown to. Another tab may have signed someone else in since. */
  userId: string | undefined;
}

export function readDecision(form: Parameters): Decision {
  const decision = form.optional('decision');
  if (decision !== 'approve' && decision !== 'deny')
    throw new Refusal('invalid', 'The decision must be approve or deny.');
  return {
    approved: decision === 'approve',
    remember: form.optional('remember') === 'on',
    userId: form.optional('user'),
  };
}

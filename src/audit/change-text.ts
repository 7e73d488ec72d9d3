import type { FieldChange } from './audit.dto.js';

export const WITHHELD_TEXTS = {
  secret: 'a secret, not recorded',
  erased: 'erased with the account',
  size: 'too much to record',
};

/** One line, such as `name: "Wiki" → "Handbook"`. */
export function changeText({ field, before, after, withheld, shortened }: FieldChange): string {
  if (withheld) return `${field}: (${WITHHELD_TEXTS[withheld]})`;
  const note = shortened ? ' (shortened)' : '';
  return `${field}: ${JSON.stringify(before)} → ${JSON.stringify(after)}${note}`;
}

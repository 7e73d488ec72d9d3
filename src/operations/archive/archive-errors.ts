import { OperatorError, Refusal } from '../../platform/errors/refusal.js';

export function damaged(detail: string): Refusal {
  return new OperatorError(
    'invalid',
    `The archive is damaged, or is no Postern backup: ${detail}.`,
  );
}

export function tooNew(detail: string): Refusal {
  return new OperatorError(
    'invalid',
    `The archive is newer than this version of Postern (${detail}). Upgrade Postern to restore it.`,
  );
}

export function wrongPassphrase(): Refusal {
  return new OperatorError(
    'invalid',
    "The passphrase is wrong, or the archive's header is damaged.",
  );
}

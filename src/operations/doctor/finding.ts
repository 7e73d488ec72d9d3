import { Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';

export interface Finding {
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  message: string;
  fix?: string;
}

export const ok = (message: string): Finding => ({ status: 'ok', message });

export const skipped = (message: string): Finding => ({ status: 'skipped', message });

export function warning(message: string, fix: string): Finding {
  return { status: 'warning', message, fix };
}

export function failed(message: string, fix: string): Finding {
  return { status: 'failed', message, fix };
}

/** The operator may see the private reason, and a library may hide its own in `cause`. */
export function causeOf(error: unknown): string {
  if (error instanceof Refusal) return error.details.reason ?? error.message;
  return messageOf(error instanceof Error ? (error.cause ?? error) : error).trim();
}

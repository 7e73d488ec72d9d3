import { Seal } from '../../platform/sealing/sealer.js';

export const PROBE_ROUTE = '/health/probe';
export const PROBE_HEADER = 'postern-probe';

/** Holds its expiry, in seconds since 1970. Only who has the encryption key can make one. */
export const PROBE = new Seal<number>('doctor probe');

/** A request as the server saw it, at the far end of the proxies. */
export interface Echo {
  /** Who opened the connection. */
  peer: string;
  /** Whom the server takes for the visitor. */
  visitor: string;
  trustsPeer: boolean;
  forwardedFor: string | undefined;
}

import type { Host } from '../hosts/host.repository.js';

export const ENTRY_ROUTE = '/login/host';

/** No host can have this id. */
export const UNKNOWN_HOST_ROUTE = `${ENTRY_ROUTE}/-`;

export function entryRoute({ id }: Host): string {
  return `${ENTRY_ROUTE}/${id}`;
}

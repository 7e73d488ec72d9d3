export const READ_PREFERENCES = 'preferences:read';
export const WRITE_PREFERENCES = 'preferences:write';
export const AGENT_HINTS = 'agent_hints';

/** Some domains by id, or every one, also those that are added later. */
export type Reach = readonly string[] | 'all';

export interface PreferenceReach {
  read: Reach;
  write: Reach;
}

/**
 * The net effect of some scopes, for the consent page and the API alike. `domains` are the
 * domain scopes among them: each reads its domain, and confines the two broad scopes to those named.
 */
export function reachOf(scopes: ReadonlySet<string>, domains: readonly string[]): PreferenceReach {
  const widest = domains.length > 0 ? domains : 'all';
  return {
    read: scopes.has(READ_PREFERENCES) ? widest : domains,
    write: scopes.has(WRITE_PREFERENCES) ? widest : [],
  };
}

export function isEmpty(reach: Reach): boolean {
  return reach !== 'all' && reach.length === 0;
}

export function reaches(reach: Reach, domain: string): boolean {
  return reach === 'all' || reach.includes(domain);
}

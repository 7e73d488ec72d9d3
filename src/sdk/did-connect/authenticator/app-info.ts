import { WALLET_LINK } from '../wire/deep-link.js';

/** What a wallet shows of an app. */
export interface AppInfo {
  name: string;
  description: string;
  icon: string;
  link: string;
  path: string;
  publisher: string;
  subscriptionEndpoint?: string;
  updateSubEndpoint?: boolean;
  nodeDid?: string;
  agentDid?: string;
}

export interface ChainInfo {
  type: 'arcblock' | 'ethereum' | 'solona';
  id: string;
  /** The GraphQL endpoint of a node. */
  host: string;
}

export function isWebAddress(value: unknown): value is string {
  return typeof value === 'string' && /^https?:\/\//i.test(value) && URL.canParse(value);
}

export function completeAppInfo(info: Partial<AppInfo>, baseUrl: string, did: string): AppInfo {
  const name = info.name ?? new URL(baseUrl).host;
  const icon = new URL(info.icon ?? '/favicon.ico', `${baseUrl}/`).href;
  if (!name || !isWebAddress(icon))
    throw new TypeError('appInfo needs a name, and an icon at an http or https address.');
  return {
    ...info,
    name,
    icon,
    description: info.description ?? `Connect to ${name}`,
    link: info.link ?? baseUrl,
    path: info.path ?? WALLET_LINK,
    publisher: info.publisher ?? `did:abt:${did}`,
  };
}

export function completeChainInfo(info?: Partial<ChainInfo> | null): ChainInfo {
  const { type = 'arcblock', id = 'none', host = 'none' } = info ?? {};
  if (host !== 'none' && !isWebAddress(host))
    throw new TypeError('The host of chainInfo must be an http or https address.');
  return { type, id, host };
}

/** Ownership of an asset can be looked up only on an ArcBlock chain. */
export function holdsAssets({ type, host }: ChainInfo): boolean {
  return type === 'arcblock' && host !== 'none';
}

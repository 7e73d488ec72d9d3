import { readFileSync } from 'node:fs';
import ipaddr from 'ipaddr.js';
import type { SettingType } from './setting-types.js';

/** How other servers are reached. The names are those that curl and Node use. */
export interface OutboundSettings {
  httpProxy: string | undefined;
  httpsProxy: string | undefined;
  noProxy: string[];
  /** Certificates to trust that Node has not read itself. */
  extraCa: string | undefined;
}

export const PROXY_URL: SettingType<string> = {
  allowed: 'a URL such as http://user:password@proxy:3128, with special characters percent-encoded',
  parse(text) {
    const url = URL.parse(text.includes('://') ? text : `http://${text}`);
    try {
      decodeURIComponent(`${url?.username}:${url?.password}`);
    } catch {
      return undefined;
    }
    return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
  },
};

export const CA_FILE: SettingType<string> = {
  allowed: 'a readable file of PEM certificates',
  parse(path) {
    try {
      return /-----BEGIN CERTIFICATE-----[^]+/.exec(readFileSync(path, 'utf8'))?.[0];
    } catch {
      return undefined;
    }
  },
};

export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '').toLowerCase();

function covers(entry: string, host: string, port: string): boolean {
  if (ipaddr.isValidCIDR(entry) && ipaddr.isValid(host)) {
    const [address, range] = [ipaddr.parse(host), ipaddr.parseCIDR(entry)];
    return address.kind() === range[0].kind() && address.match(range);
  }
  const [, name = entry, only = port] = /^([^:]+|\[.+\]):(\d+)$/.exec(entry) ?? [];
  const domain = name.replace(/^\*?\.|^\[|\]$/g, '');
  return only === port && (domain === '*' || `.${host}`.endsWith(`.${domain}`));
}

/** Not `proxy-from-env`, which cannot see `.env` and knows no address ranges in `NO_PROXY`. */
export function proxyFor(target: URL, settings: OutboundSettings): string | undefined {
  const port = target.port || { 'http:': '80', 'https:': '443' }[target.protocol] || '';
  if (settings.noProxy.some((entry) => covers(entry, hostOf(target), port))) return undefined;
  return target.protocol === 'http:' ? settings.httpProxy : settings.httpsProxy;
}

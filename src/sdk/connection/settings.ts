import { type OptionRules, TEXT } from './check-options.js';

export interface ConnectionOptions {
  /** Postern's address. Default: `POSTERN_ISSUER`. */
  issuer?: string;
  /** The client that this app is registered as. Default: `POSTERN_CLIENT_ID`. */
  clientId?: string;
  /** Default: `POSTERN_CLIENT_SECRET`. A public client has none. */
  clientSecret?: string;
  /** Signs component calls and URLs. Default: `POSTERN_APP_SECRET`, or else the client secret. */
  appSecret?: string;
  /** The origin at which browsers reach this app. Default: `POSTERN_APP_URL`. */
  appUrl?: string;
}

export type Settings = ConnectionOptions & { resource?: string };

type Setting = keyof Settings;

const VARIABLES: Record<Setting, string> = {
  issuer: 'POSTERN_ISSUER',
  clientId: 'POSTERN_CLIENT_ID',
  clientSecret: 'POSTERN_CLIENT_SECRET',
  appSecret: 'POSTERN_APP_SECRET',
  appUrl: 'POSTERN_APP_URL',
  resource: 'POSTERN_RESOURCE',
};

/** Everything that takes one of these takes all, so an app can keep them in one object. */
export const CONNECTION_RULES: OptionRules<ConnectionOptions> = {
  issuer: TEXT,
  clientId: TEXT,
  clientSecret: TEXT,
  appSecret: TEXT,
  appUrl: TEXT,
};

const LOOPBACK = /^(?:(?:.+\.)?localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

export function setting(options: Settings, name: Setting): string | undefined {
  return options[name] ?? (process.env[VARIABLES[name]] || undefined);
}

export function badSetting(name: Setting, problem: string): TypeError {
  return new TypeError(`The option "${name}" (or ${VARIABLES[name]}) ${problem}.`);
}

export function requiredSetting(options: Settings, name: Setting): string {
  const value = setting(options, name);
  if (value === undefined) throw badSetting(name, 'is required');
  return value;
}

/** Tokens and secrets travel to these addresses, so plain http is for one's own machine. */
export function addressSetting(options: Settings, name: 'issuer' | 'appUrl' | 'resource'): URL {
  const url = URL.parse(requiredSetting(options, name));
  const isProtected =
    url?.protocol === 'https:' || (url?.protocol === 'http:' && LOOPBACK.test(url.hostname));
  if (!isProtected || url.href !== url.origin + url.pathname)
    throw badSetting(name, 'must be an https URL (http on loopback) with no query or password');
  return url;
}

import type { Translate } from '../platform/translations/translate.js';

/** The first that matches wins: most browsers also name those after them. */
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox\/|FxiOS\//,
  Chrome: /Chrome\/|CriOS\//,
  Safari: /Safari\//,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

export function deviceName(userAgent: string | null, t: Translate): string {
  const match = (names: Record<string, RegExp>) =>
    Object.keys(names).find((name) => names[name]!.test(userAgent ?? ''));
  const browser = match(BROWSERS) ?? t('A browser');
  const system = match(SYSTEMS);
  return system ? t('{browser} on {system}', { browser, system }) : browser;
}

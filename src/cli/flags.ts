import { InvalidArgumentError } from 'commander';
import { parseDuration, splitList } from '../platform/config/setting-types.js';

/** For a flag that takes `a,b`, and may be repeated. */
export function list(text: string, before: string[] = []): string[] {
  return [...before, ...splitList(text)];
}

/** For addresses, which may hold commas: only one that another address follows separates. */
export function uriList(text: string, before: string[] = []): string[] {
  return [...before, ...text.split(/\s*,\s*(?=[a-z][\w+.-]*:\/)/i).filter((uri) => uri.trim())];
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text.trim())) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function numberList(text: string, before: number[] = []): number[] {
  return [...before, ...splitList(text).map(wholeNumber)];
}

export function seconds(text: string): number {
  const value = parseDuration(text);
  if (Number.isNaN(value))
    throw new InvalidArgumentError('It must be a time such as 90, 10m, 1h or 30d.');
  return value;
}

export function lowerCase(text: string): string {
  return text.trim().toLowerCase();
}

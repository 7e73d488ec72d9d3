import { digest } from '../../../platform/sealing/secrets.js';
import { foldCase } from '../../../platform/validation/fields.js';

/** Before a name that would make its holders admins of Postern. */
export const HARMLESS = 'imported-';

const tidy = (text: string) => text.replace(/^[._:-]+|-+$/g, '');

export function fitRole(name: string): string {
  const bare = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return tidy(bare.replace(/[^\w.:-]+/g, '-'));
}

export function fitGroup(name: string): string {
  return tidy(
    name
      .normalize('NFC')
      .replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '-')
      .replace(/^[\p{M}._-]+/u, ''),
  );
}

/** Keeps apart two foreign names that come out the same, so that neither gains the other's members. */
export class FittedNames {
  private readonly owners = new Map<string, string>();

  constructor(private readonly maxLength: number) {}

  claim(foreign: string, fitted: string): string {
    const owner = foldCase(foreign);
    const key = foldCase(fitted);
    const isFree = (this.owners.get(key) ?? owner) === owner;
    if (isFree && fitted !== '' && fitted.length <= this.maxLength) {
      this.owners.set(key, owner);
      return fitted;
    }
    const start = fitted.slice(0, this.maxLength - 9).replace(/\p{Cs}$/u, '');
    return `${start || 'x'}-${digest(owner).toString('hex', 0, 4)}`;
  }
}

/** For a report, which must stay storable and short. */
export function quoted(name: string): string {
  return `"${name.slice(0, 100).toWellFormed()}"`;
}

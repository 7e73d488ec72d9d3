import type { AtomView, DomainPreferences } from '../api/preference.dto.js';
import type { Atom } from './atom.entity.js';

/** It leaves out the writer: one app is not told which others a user has. */
export function viewOf(atom: Atom): AtomView {
  return {
    atom_id: atom.id,
    domain: atom.domainId,
    key: atom.key,
    value: atom.value,
    confidence: atom.confidence,
    source: atom.source,
    created_at: atom.createdAt,
    updated_at: atom.updatedAt,
  };
}

export function summaryOf(domain: string, among: Atom[]): DomainPreferences {
  const atoms = among.filter(({ domainId }) => domainId === domain);
  const sum = atoms.reduce((total, { confidence }) => total + confidence, 0);
  const times = atoms.map(({ updatedAt }) => updatedAt.getTime());
  return {
    domain,
    preferences: Object.fromEntries(atoms.map(({ key, value }) => [key, value])),
    confidence: atoms.length > 0 ? Math.round((sum / atoms.length) * 1000) / 1000 : 0,
    last_updated: atoms.length > 0 ? new Date(Math.max(...times)) : null,
    atom_count: atoms.length,
  };
}

/** One for each domain that has any of the atoms. */
export function summariesOf(atoms: Atom[]): DomainPreferences[] {
  return [...new Set(atoms.map(({ domainId }) => domainId))].map((id) => summaryOf(id, atoms));
}

import { damaged } from '../archive/archive-errors.js';

export const MANIFEST = 'manifest.json';

export interface Table {
  name: string;
  columns: string[];
}

/** What an archive holds. It is a stored format: a change needs a new format number. */
export interface Manifest {
  postern: string;
  postgres: string;
  issuer: string;
  takenAt: string;
  migrations: string[];
  tables: (Table & { rows: number })[];
  sequences: { name: string; value: string }[];
  jobs: number;
  uploads: number;
  /** In the archive, but deleted before the snapshot was taken. */
  supersededUploads: string[];
}

/** Told of each step, and again as the step goes on. */
export type Progress = (step: string, detail?: string) => void;

export interface ArchiveSummary {
  takenAt: string;
  tables: number;
  rows: number;
  jobs: number;
  uploads: number;
  problems: string[];
}

export function summaryOf(manifest: Manifest, problems: string[]): ArchiveSummary {
  const { takenAt, tables, jobs, uploads } = manifest;
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  return { takenAt, tables: tables.length, rows, jobs, uploads, problems };
}

export function parseManifest(bytes: Buffer | undefined): Manifest {
  try {
    const manifest = JSON.parse(bytes!.toString()) as Manifest;
    const { migrations, tables, sequences, supersededUploads } = manifest;
    const lists = [migrations, sequences, supersededUploads, ...tables.map((t) => t.columns)];
    if (lists.every(Array.isArray)) return manifest;
  } catch {
    // The refusal below says it.
  }
  throw damaged('it has no valid manifest');
}

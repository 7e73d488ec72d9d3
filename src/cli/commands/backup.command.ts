import type { Command } from 'commander';
import { ArchiveFile } from '../../operations/archive/archive-file.js';
import { ArchivedKeys } from '../../operations/backup/archived-keys.js';
import { Backup } from '../../operations/backup/backup.js';
import { inspectArchive } from '../../operations/backup/inspect-archive.js';
import { type ArchiveSummary, type Progress, summaryOf } from '../../operations/backup/manifest.js';
import { Restore } from '../../operations/backup/restore.js';
import { readEnvironment } from '../../platform/config/environment.js';
import { Settings } from '../../platform/config/settings.js';
import { OperatorError, Refusal } from '../../platform/errors/refusal.js';
import { SCHEMA } from '../../schema.js';
import { withFoundation } from '../foundation.js';
import type { Terminal } from '../terminal.js';

const FLAG = '--passphrase-stdin';
const MIN_PASSPHRASE = 12;

interface Flags {
  encrypt?: boolean;
  passphraseStdin?: boolean;
  force?: boolean;
  check?: boolean;
}

function inWords({ rows, tables, uploads, jobs, takenAt }: ArchiveSummary): string {
  return `${rows} rows in ${tables} tables, ${uploads} uploads, ${jobs} waiting jobs and the keys, as of ${takenAt}`;
}

/** A store's refusal keeps its cause from visitors, and the operator needs it. */
function withReason(error: unknown): never {
  if (!(error instanceof Refusal && error.details.reason)) throw error;
  throw new OperatorError(error.kind, `Cannot use the ${error.details.reason}`);
}

export function addBackupCommands(program: Command, terminal: Terminal): void {
  const progress: Progress = (step, detail) => terminal.progress(step, detail);

  async function newPassphrase({ encrypt, passphraseStdin }: Flags): Promise<string | undefined> {
    if (!encrypt && !passphraseStdin) return undefined;
    const passphrase = await terminal.password(passphraseStdin, FLAG, 'Passphrase');
    if (passphrase.length >= MIN_PASSPHRASE) return passphrase;
    throw new OperatorError(
      'invalid',
      `The passphrase needs at least ${MIN_PASSPHRASE} characters.`,
    );
  }

  async function restore(archive: ArchiveFile, file: string, check?: boolean): Promise<void> {
    // Before the database is opened, which would make an embedded one.
    const contents = await inspectArchive(
      archive.entries((percent) => progress('Checking the archive', `${percent}%`)),
      SCHEMA.migrations.map(({ name }) => name),
    );
    if (check) {
      const summary = summaryOf(contents.manifest, []);
      terminal.print({ file, ...summary }, `${file} is sound: ${inWords(summary)}.`);
      return;
    }
    new ArchivedKeys(new Settings(readEnvironment())).checkTarget(contents.keyFiles);
    const summary = await withFoundation((foundation) =>
      new Restore(foundation, archive, contents, progress).run(),
    ).catch(withReason);
    for (const problem of summary.problems) terminal.warn(problem);
    terminal.print({ file, ...summary }, `Restored ${inWords(summary)}.`);
  }

  program
    .command('backup')
    .description('write the database, uploads and keys to one archive, also while serving')
    .argument('<file>', 'the archive to write')
    .option('--encrypt', 'encrypt it, with a passphrase that is asked for')
    .option(FLAG, 'encrypt it, with the passphrase on standard input')
    .option('--force', 'replace the file if it exists')
    .action(async (file: string, flags: Flags) => {
      const passphrase = await newPassphrase(flags);
      const summary = await withFoundation((foundation) =>
        new Backup(foundation, progress).writeTo(file, { passphrase, force: flags.force }),
      ).catch(withReason);
      const encrypted = passphrase !== undefined;
      for (const problem of summary.problems) terminal.warn(problem);
      if (!encrypted) terminal.warn('The archive holds the keys and is not encrypted. Guard it.');
      terminal.print({ file, encrypted, ...summary }, `Wrote ${file}: ${inWords(summary)}.`);
    });

  program
    .command('restore')
    .description('load an archive into an empty database')
    .argument('<file>', 'an archive from "postern backup"')
    .option(FLAG, 'read the passphrase from standard input')
    .option('--check', 'only check that the archive is sound')
    .action(async (file: string, { passphraseStdin, check }: Flags) => {
      const archive = await ArchiveFile.open(file, () =>
        terminal.secret(passphraseStdin, FLAG, 'Passphrase'),
      );
      await restore(archive, file, check).finally(() => archive.close());
    });
}

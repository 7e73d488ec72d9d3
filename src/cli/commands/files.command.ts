import { Command } from 'commander';
import { Maintenance, type MaintenanceOptions } from '../../platform/jobs/maintenance.js';
import { Adoption } from '../../uploads/adoption.js';
import { withApplication } from '../application.js';
import { Terminal } from '../terminal.js';

export function addFileCommands(program: Command, terminal: Terminal): void {
  program
    .command('maintenance')
    .description('run the nightly job now: remove files that nothing uses')
    .option('--force', 'remove bytes without a row even if most of the store is such')
    .action(async (options: MaintenanceOptions) => {
      const report = await withApplication((app) => app.get(Maintenance).run(options));
      for (const problem of report.problems) terminal.warn(problem);
      const lines = Object.entries(report.removed).map(
        ([task, count]) => `${task.replace(/[A-Z]/g, ' $&').toLowerCase()}: ${count} removed`,
      );
      terminal.print(report, lines.join('\n'));
    });

  program
    .command('uploads')
    .description('manage uploaded files')
    .command('adopt')
    .description('take in older files, which the nightly job never removes')
    .argument('<dir>', 'a folder, with its subfolders; a file named by a UUID keeps it')
    .option('--private', 'keep images private too; other files always are')
    .action(async (directory: string, options: { private?: boolean }) => {
      const report = await withApplication((app) => app.get(Adoption).adopt(directory, options));
      terminal.printTable(
        report,
        report.files,
        { PATH: ({ path }) => path, URL: ({ url }) => url },
        'No file was taken in.',
      );
      for (const { path, problem } of report.problems) terminal.warn(`Skipped ${path}: ${problem}`);
      terminal.warn(
        `${report.adopted} new, ${report.files.length - report.adopted} known, ${report.problems.length} skipped.`,
      );
    });
}

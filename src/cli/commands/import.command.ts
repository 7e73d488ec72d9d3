import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { readEnvironment } from '../../platform/config/environment.js';
import { Settings } from '../../platform/config/settings.js';
import { validate } from '../../platform/validation/validate.js';
import { ImportChoices } from '../../provisioning/import/import.dto.js';
import { ImportService } from '../../provisioning/import/import.service.js';
import { ProblemSpool } from '../../provisioning/import/problem-spool.js';
import { filesAt } from '../../provisioning/import/reading/input-file.js';
import {
  counted,
  placeInWords,
  type Summary,
  summaryInWords,
} from '../../provisioning/import/report.js';
import type { ImportOptions } from '../../provisioning/import/storing/import-context.js';
import { withApplication } from '../application.js';
import type { Terminal } from '../terminal.js';

const BAR = 24;
const SHOWN = 20;

function barOf(share: number, rows: number): string {
  const bar = '#'.repeat(Math.floor(share * BAR)).padEnd(BAR, '-');
  return `[${bar}] ${Math.floor(share * 100)}%, ${counted(rows, 'row')}`;
}

async function* asJson(summary: Summary, problems: ProblemSpool): AsyncGenerator<string> {
  yield `${JSON.stringify(summary, null, 2).slice(0, -2)},\n  "problems": [`;
  let comma = '';
  for await (const problem of problems.all()) {
    yield `${comma}\n    ${JSON.stringify(problem)}`;
    comma = ',';
  }
  yield `${comma && '\n  '}]\n}\n`;
}

/** A second run finds every row here already, which would bury the rest. */
async function* asText(summary: Summary, problems: ProblemSpool): AsyncGenerator<string> {
  for (const { file, source } of summary.files.slice(0, SHOWN)) yield `${file}: ${source}\n`;
  if (summary.files.length > SHOWN)
    yield `And ${counted(summary.files.length - SHOWN, 'more file')}.\n`;
  let existing = 0;
  for await (const { kind, name, message, ...place } of problems.all()) {
    if (kind === 'exists' && ++existing > SHOWN) continue;
    const line = [placeInWords(place), kind, name, message].filter(Boolean).join(': ');
    yield `${line.replaceAll('\n', ' ')}\n`;
  }
  if (existing > SHOWN)
    yield `Here already: ${counted(existing - SHOWN, 'more row')}, which --json lists.\n`;
  yield `${summaryInWords(summary)}\n`;
}

export function addImportCommand(program: Command, terminal: Terminal): void {
  program
    .command('import')
    .description('add the users and apps of Keycloak, Auth0, Gitea, Django or a plain list')
    .argument('<file...>', 'the files of an export, in any order, or their directory')
    .option('--dry-run', 'give the same report, and change nothing')
    .option(
      '--sub-prefix <text>',
      'put this before each sub, for a second source with the same ids',
    )
    .option('--set-passwords', 'give a password to users who are here already and have none')
    .option('--encoding <name>', 'the code page of files that are not Unicode (windows-1252)')
    .action(
      async (paths: string[], { dryRun, setPasswords, subPrefix, encoding }: ImportOptions) => {
        const choices = validate(ImportChoices, { subPrefix, encoding });
        const options = {
          dryRun,
          setPasswords,
          subPrefix: choices.subPrefix ?? undefined,
          encoding: choices.encoding ?? undefined,
        };

        const files = await filesAt(paths);
        const problems = new ProblemSpool(new Settings(readEnvironment()).dataDirectory);
        const summary = await withApplication((app) =>
          app.get(ImportService).run(OPERATOR, files, options, {
            onProblem: (problem) => problems.add(problem),
            onProgress: (share, rows) =>
              terminal.progress(dryRun ? 'Checking' : 'Importing', barOf(share, rows)),
          }),
        );
        await terminal.printLong(asJson(summary, problems), asText(summary, problems));
      },
    );
}

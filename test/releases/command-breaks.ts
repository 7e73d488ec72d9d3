import { SHORT_LIVED } from '../kit/node-flags.js';
import { Child, scratch } from '../kit/processes.js';

const NO_SUCH_FLAG = '--not-a-flag';

/** Runs commands that need no database, in a directory without settings. */
export function commandLine(main) {
  const cwd = scratch();
  return (...args) => new Child(process.execPath, [...SHORT_LIVED, main, ...args], { cwd }).ended;
}

/** The first column of the sections of a help text that have this title. */
function termsUnder(title, help) {
  return help
    .split('\n\n')
    .filter((section) => title.test(section))
    .flatMap((section) => [...section.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)])
    .map(([, term]) => term);
}

function parseHelp(help) {
  // The opposite of a switch is named only in its description: "(or --no-active)".
  const flags = new Map([...help.matchAll(/\(or\s+(--[\w-]+)\)/g)].map(([, flag]) => [flag, '']));
  for (const term of termsUnder(/^(Global )?Options:/, help)) {
    const [names, value] = term.split(/ (?=[<[])/);
    for (const flag of names.split(', ')) flags.set(flag, value?.[0] ?? '');
  }
  const [usage] = help.split('\n');
  return {
    flags,
    operands: (usage.match(/[<[][^>\]]+/g) ?? []).filter((it) => !/^\[(options|command)$/.test(it)),
    commands: termsUnder(/^Commands:/, help)
      .flatMap((term) => term.split(' ')[0].split('|'))
      .filter((name) => name !== 'help'),
  };
}

/** A flag that the help leaves out may still be taken. The parser names the first that is not. */
async function unknownAmong(flags, run) {
  if (flags.length === 0) return [];
  const { stderr } = await run(...flags, NO_SUCH_FLAG);
  const refused = flags.indexOf(/unknown option '(.*)'/.exec(stderr)?.[1]);
  if (refused >= 0) return [flags[refused], ...(await unknownAmong(flags.slice(refused + 1), run))];
  return stderr.includes(`unknown option '${NO_SUCH_FLAG}'`) ? [] : flags;
}

async function flagBreaks(before, after, run) {
  const breaks = [];
  const unlisted = [];
  for (const [flag, value] of before) {
    if (after.has(flag)) {
      if (after.get(flag) !== value) breaks.push(`${flag} takes ${value ? 'no' : 'a'} value`);
    } else if (!value) unlisted.push(flag);
    else if (!(await run(flag)).stderr.includes('argument missing')) breaks.push(`${flag} is gone`);
  }
  return [...breaks, ...(await unknownAmong(unlisted, run)).map((flag) => `${flag} is gone`)];
}

function operandBreaks(before, after) {
  const required = (operands) => operands.filter((name) => name.startsWith('<')).length;
  const most = (operands) => (operands.at(-1)?.endsWith('...') ? Infinity : operands.length);
  return [
    ...(required(after) > required(before) ? ['requires more arguments'] : []),
    ...(most(after) < most(before) ? ['takes fewer arguments'] : []),
  ];
}

/** Walks the first program's `--help`. Returns what it saw there, and what the second one lacks. */
export async function compareCommands(released, current, path = []) {
  const name = ['postern', ...path].join(' ');
  const [before, after] = await Promise.all(
    [released, current].map(async (run) => parseHelp((await run(...path, '--help')).stdout)),
  );
  const seen = [name, ...[...before.flags.keys()].map((flag) => `${name} ${flag}`)];
  const breaks = [
    ...(await flagBreaks(before.flags, after.flags, (...flags) => current(...path, ...flags))),
    ...operandBreaks(before.operands, after.operands),
  ].map((text) => `${name} ${text}`);

  for (const command of before.commands) {
    if (!after.commands.includes(command)) {
      breaks.push(`${name} ${command} is gone`);
      continue;
    }
    const below = await compareCommands(released, current, [...path, command]);
    seen.push(...below.seen);
    breaks.push(...below.breaks);
  }
  return { seen, breaks };
}

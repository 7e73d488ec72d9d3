import { isRecord } from '../http/parameters.js';

/** Users' text must not be able to drive the terminal, or to begin a line of its own. */
function shown(value: unknown): string {
  return JSON.stringify(value).replace(/\p{Cc}/gu, '\uFFFD');
}

/** One of the log's JSON lines, for a person to read. */
export function forTerminal(line: string): string {
  const { time, level, msg, error, ...fields } = JSON.parse(line) as Record<string, unknown>;
  const { stack, ...cause } = isRecord(error) ? error : { error };
  const pairs = Object.entries({ ...fields, ...cause }).filter(([, value]) => value !== undefined);
  const frames =
    typeof stack === 'string' ? stack.split('\n').filter((frame) => /^\s+at /.test(frame)) : [];
  const head = [
    String(time).slice(11, 19),
    String(level).toUpperCase().padEnd(5),
    shown(msg).slice(1, -1),
    ...pairs.map(([name, value]) => `${name}=${shown(value)}`),
  ];
  return `${[head.join(' '), ...frames.map((frame) => shown(frame).slice(1, -1))].join('\n')}\n`;
}

import { type Logger as Pino, pino } from 'pino';
import { codeOf, messageOf } from './errors/system.error.js';
import { forTerminal } from './observing/terminal-format.js';

type Fields = Record<string, unknown>;

/** JSON lines on standard error, or plain ones if that is a terminal. */
export class Logger {
  private readonly pino: Pino;

  constructor(level: string) {
    const options = {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label: string) => ({ level: label }) },
    };
    const output = pino.destination({ fd: 2, sync: true });
    this.pino = pino(
      options,
      process.stderr.isTTY ? { write: (line) => output.write(forTerminal(line)) } : output,
    );
  }

  get debugging(): boolean {
    return this.pino.isLevelEnabled('debug');
  }

  debug(message: string, fields: Fields = {}): void {
    this.pino.debug(fields, message);
  }

  info(message: string, fields: Fields = {}): void {
    this.pino.info(fields, message);
  }

  warn(message: string, fields: Fields = {}): void {
    this.pino.warn(fields, message);
  }

  /** Logs the message, code and stack alone: a database error also carries its parameters. */
  error(message: string, error: unknown, fields: Fields = {}): void {
    const stack = error instanceof Error ? error.stack : undefined;
    this.pino.error(
      { ...fields, error: { message: messageOf(error), code: codeOf(error), stack } },
      message,
    );
  }
}

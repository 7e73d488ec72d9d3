import { pino, type Logger as Pino } from 'pino';
import { codeOf, messageOf } from './errors/system.error.js';

type Fields = Record<string, unknown>;

/** JSON lines on standard error. */
export class Logger {
  private readonly pino: Pino;

  constructor(level: string) {
    const options = {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label: string) => ({ level: label }) },
    };
    this.pino = pino(options, pino.destination({ fd: 2, sync: true }));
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

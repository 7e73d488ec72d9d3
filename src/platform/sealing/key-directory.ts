import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { decodeText } from '../config/environment.js';
import { Settings } from '../config/settings.js';
import { OperatorError } from '../errors/refusal.js';
import { codeOf, messageOf } from '../errors/system.error.js';

export type KeyFile = 'oauth-private.key' | 'oauth-public.key' | 'oauth-encryption.key';

/** The files in `keys/`. Each appears whole or not at all, readable by its owner alone. */
@Injectable()
export class KeyDirectory {
  constructor(private readonly settings: Settings) {}

  pathOf(file: KeyFile): string {
    return join(this.settings.keysDirectory, file);
  }

  read(file: KeyFile): string | undefined {
    try {
      return decodeText(readFileSync(this.pathOf(file)));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw new OperatorError('invalid', `Cannot read ${this.pathOf(file)}: ${messageOf(error)}`);
    }
  }

  /** Leaves a file that exists alone, also one that another process has just made. */
  create(file: KeyFile, text: string): void {
    this.write(file, text, linkSync);
  }

  replace(file: KeyFile, text: string): void {
    this.write(file, text, renameSync);
  }

  private write(file: KeyFile, text: string, publish: (from: string, to: string) => void): void {
    const draft = `${this.pathOf(file)}.${randomUUID()}`;
    try {
      mkdirSync(this.settings.keysDirectory, { recursive: true, mode: 0o700 });
      writeFileSync(draft, text, { mode: 0o600, flush: true });
      try {
        publish(draft, this.pathOf(file));
      } finally {
        rmSync(draft, { force: true });
      }
    } catch (error) {
      if (codeOf(error) === 'EEXIST' && this.read(file) !== undefined) return;
      throw new OperatorError(
        'invalid',
        `Cannot write ${this.pathOf(file)} (${codeOf(error)}). Point POSTERN_KEYS_DIR at a writable directory.`,
      );
    }
  }
}

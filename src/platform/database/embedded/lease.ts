import { spawnSync } from 'node:child_process';
import {
  closeSync,
  constants,
  lchownSync,
  lstatSync,
  openSync,
  readSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../errors/system.error.js';

const { O_RDONLY, O_WRONLY, O_NONBLOCK, O_NOFOLLOW } = constants;

/**
 * Counts the processes that use the embedded database. Each holds a named pipe open for writing,
 * and the server's keeper reads it. The read ends when the last holder is gone, however it died.
 */
export class Lease {
  private readonly path: string;
  private readonly writer: number;

  constructor(cluster: string) {
    this.path = join(cluster, 'postern.lease');
    // A copy or an archive may have turned the pipe into a plain file.
    if (lstatSync(this.path, { throwIfNoEntry: false })?.isFIFO() === false) rmSync(this.path);
    if (!lstatSync(this.path, { throwIfNoEntry: false })) {
      spawnSync('mkfifo', ['-m', '600', this.path]);
      const owner = statSync(cluster);
      lchownSync(this.path, owner.uid, owner.gid);
    }
    // A pipe opens for writing only while it has a reader.
    const reader = this.open(O_RDONLY | O_NONBLOCK);
    this.writer = this.open(O_WRONLY);
    closeSync(reader);
  }

  openForKeeper(): number {
    return this.open(O_RDONLY);
  }

  hasKeeper(): boolean {
    try {
      closeSync(this.open(O_WRONLY | O_NONBLOCK));
      return true;
    } catch (error) {
      if (codeOf(error) === 'ENXIO') return false;
      throw error;
    }
  }

  release(): void {
    closeSync(this.writer);
  }

  hasHolders(): boolean {
    const reader = this.open(O_RDONLY | O_NONBLOCK);
    try {
      return readSync(reader, Buffer.alloc(1)) > 0;
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return true;
      throw error;
    } finally {
      closeSync(reader);
    }
  }

  private open(flags: number): number {
    return openSync(this.path, flags | O_NOFOLLOW);
  }
}

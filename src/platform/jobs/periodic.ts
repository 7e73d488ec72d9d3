import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { isDatabaseAway } from '../database/database-errors.js';
import { messageOf } from '../errors/system.error.js';
import { Logger } from '../logger.js';

interface Task {
  name: string;
  seconds: number;
  work: () => Promise<unknown>;
}

/** Work that every serving replica repeats. Commands never start it. */
@Injectable()
export class Periodic implements BeforeApplicationShutdown {
  private readonly tasks: Task[] = [];
  private readonly stopping = new AbortController();
  private loops: Promise<void>[] = [];

  constructor(private readonly logger: Logger) {}

  /** Set once the application is stopping. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  every(seconds: number, name: string, work: Task['work']): void {
    this.tasks.push({ name, seconds, work });
  }

  start(): void {
    this.loops = this.tasks.map((task) => this.repeat(task));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.loops);
  }

  private async repeat({ name, seconds, work }: Task): Promise<void> {
    const { signal } = this.stopping;
    do {
      try {
        await work();
      } catch (error) {
        if (isDatabaseAway(error))
          this.logger.warn(`Could not ${name}`, { cause: messageOf(error) });
        else this.logger.error(`Could not ${name}`, error);
      }
    } while (await sleep(seconds * 1000, true, { signal }).catch(() => false));
  }
}

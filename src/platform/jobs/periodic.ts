import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { isDatabaseAway } from '../database/database-errors.js';
import { messageOf } from '../errors/system.error.js';
import { Extensions, type Marked } from '../extensions.js';
import { Logger } from '../logger.js';

interface Schedule {
  seconds: number;
  /** Completes "Could not …" in the log. */
  name: string;
}

/** On a method that every serving replica repeats. */
export const Every = DiscoveryService.createDecorator<Schedule>();

type Task = Marked<Schedule, () => Promise<unknown>>;

/** Runs the methods marked `@Every()`. Commands never start it. */
@Injectable()
export class Periodic implements BeforeApplicationShutdown {
  private readonly stopping = new AbortController();
  private loops: Promise<void>[] = [];

  constructor(
    private readonly extensions: Extensions,
    private readonly logger: Logger,
  ) {}

  /** Set once the application is stopping. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  start(): void {
    const tasks: Task[] = this.extensions.methods(Every);
    // Each task waits on the signal.
    setMaxListeners(0, this.stopping.signal);
    this.loops = tasks.map((task) => this.repeat(task));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.loops);
  }

  private async repeat({ metadata: { name, seconds }, target: work }: Task): Promise<void> {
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

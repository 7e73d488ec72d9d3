import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';

type EventClass<E> = new (...args: never[]) => E;
type Handler<E> = (event: E, tx: EntityManager) => Promise<unknown>;

/** Lets a later module react to an earlier one's change, inside that change's transaction. */
@Injectable()
export class Events {
  private readonly handlers = new Map<unknown, Handler<never>[]>();

  on<E extends object>(type: EventClass<E>, handler: Handler<E>): void {
    this.handlers.set(type, [...(this.handlers.get(type) ?? []), handler]);
  }

  async emit(tx: EntityManager, event: object): Promise<void> {
    for (const handler of this.handlers.get(event.constructor) ?? []) {
      await handler(event as never, tx);
    }
  }
}

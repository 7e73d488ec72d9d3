import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { EntityManager } from 'typeorm';
import { Extensions } from './extensions.js';

type EventClass<E> = abstract new (...args: never[]) => E;
type Handler<E> = (event: E, tx: EntityManager) => Promise<unknown>;

const Handles = DiscoveryService.createDecorator<EventClass<unknown>[]>();

/** On a method that gets these events, and the transaction of the change. Earlier modules come first. */
export function OnEvent<E>(...types: EventClass<E>[]) {
  return Handles(types) as <H extends Handler<E>>(
    target: object,
    key: string,
    method: TypedPropertyDescriptor<H>,
  ) => void;
}

/** Lets a later module react to an earlier one's change, inside that change's transaction. */
@Injectable()
export class Events {
  constructor(private readonly extensions: Extensions) {}

  async emit(tx: EntityManager, event: object): Promise<void> {
    for (const { metadata, target } of this.extensions.methods<
      EventClass<unknown>[],
      Handler<object>
    >(Handles))
      if (metadata.some((type) => event instanceof type)) await target(event, tx);
  }
}

import { Injectable } from '@nestjs/common';
import { type DiscoverableDecorator, DiscoveryService, MetadataScanner } from '@nestjs/core';

export interface Marked<M, T> {
  /** What the decorator was given. */
  metadata: M;
  target: T;
}

/**
 * Finds the classes and methods that carry a decorator of `DiscoveryService.createDecorator`, in the
 * order of their modules. This is how a module uses what later ones add, without importing them.
 */
@Injectable()
export class Extensions {
  private readonly found = new Map<unknown, Marked<unknown, unknown>[]>();

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
  ) {}

  /** The instances of providers, controllers and modules. */
  classes<M, T = object>(decorator: DiscoverableDecorator<M>): Marked<M, T>[] {
    return this.find(decorator, (wrapper, instance) => [
      { metadata: this.discovery.getMetadataByDecorator(decorator, wrapper), target: instance },
    ]);
  }

  /** Each is bound to its instance. */
  methods<M, T>(decorator: DiscoverableDecorator<M>): Marked<M, T>[] {
    return this.find(decorator, (wrapper, instance) =>
      this.scanner.getAllMethodNames(Object.getPrototypeOf(instance) as object).map((name) => ({
        metadata: this.discovery.getMetadataByDecorator(decorator, wrapper, name),
        target: (Reflect.get(instance, name) as () => unknown).bind(instance),
      })),
    );
  }

  private find<M, T>(
    decorator: unknown,
    look: (wrapper: Wrapper, instance: object) => Marked<unknown, unknown>[],
  ): Marked<M, T>[] {
    if (!this.found.has(decorator)) {
      const marked = [...this.discovery.getProviders(), ...this.discovery.getControllers()]
        .flatMap((wrapper) =>
          wrapper.instance instanceof Object ? look(wrapper, wrapper.instance as object) : [],
        )
        .filter(({ metadata }) => metadata !== undefined);
      this.found.set(decorator, marked);
    }
    return this.found.get(decorator) as Marked<M, T>[];
  }
}

type Wrapper = ReturnType<DiscoveryService['getProviders']>[number];

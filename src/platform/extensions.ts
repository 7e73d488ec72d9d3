import { Injectable } from '@nestjs/common';
import { type DiscoverableDecorator, DiscoveryService } from '@nestjs/core';

/**
 * Finds the classes and methods that carry a decorator of `DiscoveryService.createDecorator`. This
 * is how a module uses what later modules add to it, without importing them.
 */
@Injectable()
export class Extensions {
  constructor(private readonly discovery: DiscoveryService) {}

  /** What the decorator was given, on each provider, controller and module. */
  declared<M>(decorator: DiscoverableDecorator<M>): M[] {
    return [...this.discovery.getProviders(), ...this.discovery.getControllers()].flatMap(
      (wrapper) =>
        wrapper.instance ? (this.discovery.getMetadataByDecorator(decorator, wrapper) ?? []) : [],
    );
  }
}

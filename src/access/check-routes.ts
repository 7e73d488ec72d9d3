import { METHOD_METADATA } from '@nestjs/common/constants.js';
import { MetadataScanner } from '@nestjs/core';
import { ACCESS } from '../platform/http/route-access.js';

export function checkRoutesDeclareAccess(controllers: object[]): void {
  const scanner = new MetadataScanner();
  for (const controller of controllers) {
    for (const name of scanner.getAllMethodNames(Object.getPrototypeOf(controller) as object)) {
      const handler = Reflect.get(controller, name) as object;
      if (Reflect.hasMetadata(METHOD_METADATA, handler) && !Reflect.hasMetadata(ACCESS, handler)) {
        throw new Error(
          `The route ${controller.constructor.name}.${name} declares neither @Access() nor @Public().`,
        );
      }
    }
  }
}

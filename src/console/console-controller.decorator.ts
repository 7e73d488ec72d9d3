import { Controller, applyDecorators } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Surface } from '../platform/http/surface.js';

/** A controller of pages, which the OpenAPI document leaves out. */
export function ConsoleController(path: string): ClassDecorator {
  return applyDecorators(Controller(path), Surface('page'), ApiExcludeController());
}

// Prints the routes of the console and the portal as JSON. They are read from the built
// controllers, so that a test cannot miss a new one, and by Node, since Jest cannot load Fastify.
import { readdirSync } from 'node:fs';
import { MetadataScanner } from '@nestjs/core';

const BUILT = new URL('../../dist/src/', import.meta.url);

function routesOf(controller) {
  if (!controller.prototype) return [];
  return new MetadataScanner()
    .getAllMethodNames(controller.prototype)
    .map((name) => controller.prototype[name])
    .filter((value) => Reflect.hasMetadata('method', value))
    .map((value) => ({
      method: Reflect.getMetadata('method', value) === 0 ? 'GET' : 'POST',
      path: `/${Reflect.getMetadata('path', controller)}/${Reflect.getMetadata('path', value)}`
        .replace(/\/+/g, '/')
        .replace(/\/$/, ''),
      access: Reflect.getMetadata('x-access', value),
    }));
}

const routes = [];
for (const file of readdirSync(BUILT, { recursive: true, encoding: 'utf8' })) {
  if (!file.endsWith('.controller.js')) continue;
  routes.push(...Object.values(await import(new URL(file, BUILT).href)).flatMap(routesOf));
}
console.log(JSON.stringify(routes.filter(({ path }) => /^\/(admin|user\/settings)/.test(path))));

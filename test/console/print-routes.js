// Prints the routes of the console and the portal as JSON. They are read from the built
// controllers, so that a test cannot miss a new one, and by Node, since Jest cannot load Fastify.
import { readdirSync } from 'node:fs';

const BUILT = new URL('../../dist/src/', import.meta.url);

function routesOf(controller) {
  return Object.values(Object.getOwnPropertyDescriptors(controller.prototype ?? {}))
    .filter(({ value }) => typeof value === 'function' && Reflect.hasMetadata('method', value))
    .map(({ value }) => ({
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

import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { caller, consoleRoutes } from './routes.js';

const postern = usePostern();

test('no bad value in a path, a query or a form gets a 5xx', async () => {
  const routes = await consoleRoutes();
  const call = await caller(postern.owner);
  const existing = {
    users: (await postern.addUser()).id,
    oauthclients: (await postern.addApp()).id,
    groups: (await postern.admin('POST', '/groups', { name: 'g' })).name,
    regions: (await postern.admin('POST', '/regions', { name: 'r' })).id,
    roles: 'guest',
    scopes: 'phone',
  };
  const names =
    'name username login roles more scopes redirectUris requiredRegions codeTtl password css logo url search cursor since user scope done'.split(
      ' ',
    );
  for (const bad of ['\0', '', ['a', 'b'], '9'.repeat(30), '%<"\n']) {
    const form = Object.fromEntries(names.map((name) => [name, bad]));
    for (const [index, { method, path }] of routes.entries()) {
      if (/keys\/rotate|delete$/.test(path)) continue;
      const segment = `_${encodeURIComponent(String(bad))}`;
      const target = path.replace(
        /(\w+)\/:\w+/g,
        (_, kind) => `${kind}/${existing[kind] ?? segment}`,
      );
      const query =
        method === 'GET' ? `?${names.at(-1 - (index % 6))}=${encodeURIComponent(String(bad))}` : '';
      expect([target + query, (await call(method, target + query, form)).status < 500]).toEqual([
        target + query,
        true,
      ]);
    }
  }
});

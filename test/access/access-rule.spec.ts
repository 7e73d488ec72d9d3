import { Controller, Get } from '@nestjs/common';
import { expect, test } from '@jest/globals';
import { checkAccess } from '../../src/access/check-access.js';
import { checkRoutesDeclareAccess } from '../../src/access/check-routes.js';
import { Public } from '../../src/platform/http/route-access.js';

const RULE = {
  roles: ['admin', 'editor'],
  permissions: ['users:read', 'audit:read'],
  kyc: ['email', 'phone'],
  methods: ['accessToken'],
  scopeGroup: 'issue',
};

function missing(caller, method = 'POST') {
  try {
    return checkAccess(RULE, caller, method);
  } catch (refusal) {
    return [refusal.status, refusal.details.missing];
  }
}

test('the checks run in order: any role, any permission, every mark, the method, the scope', () => {
  const caller = {
    roles: [],
    permissions: [],
    kyc: ['email'],
    method: 'accessKey',
    scopes: new Set(['read:issue']),
  };
  expect(missing(caller)).toEqual([403, { roles: RULE.roles }]);
  caller.roles = ['editor'];
  expect(missing(caller)).toEqual([403, { permissions: RULE.permissions }]);
  caller.permissions = ['audit:read'];
  expect(missing(caller)).toEqual([403, { kyc: ['phone'] }]);
  caller.kyc.push('phone');
  expect(missing(caller)).toEqual([403, { methods: ['accessToken'] }]);
  caller.method = 'accessToken';
  expect(missing(caller)).toEqual([403, { scopes: ['write:issue'] }]);
  expect(missing(caller, 'GET')).toBeUndefined();
});

test('a route that declares no access stops the boot', () => {
  @Controller()
  class Forgetful {
    @Get('a') @Public() declared() {}
    @Get('b') forgotten() {}
  }
  expect(() => checkRoutesDeclareAccess([new Forgetful()])).toThrow(
    'Forgetful.forgotten declares neither',
  );
});

import { expect, test } from '@jest/globals';
import { signInFailureOf } from '../../src/refusals/sign-in-failure.js';

test('of a sign-in’s reason, only its kind and a user’s id are kept', () => {
  const kept = (reason, route = 'POST /login') => signInFailureOf({ route, reason })?.reason;
  expect(kept('unknown_user hunter2')).toBe('unknown_user');
  expect(kept('wrong_password 7 hunter2')).toBe('wrong_password 7');
  expect(kept('constructor')).toBeUndefined();
  expect(kept('disabled 7', 'POST /oauth/token')).toBeUndefined();
});

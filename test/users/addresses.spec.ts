import { domainToASCII } from 'node:url';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { loginKey } from '../../src/users/addresses.js';

test('an address with an international domain has one key in both spellings, and no other address has it', () => {
  const label = fc.stringMatching(/^[a-z][a-zäöüéñ]{0,12}$/);
  fc.assert(
    fc.property(label, label, (a, b) => {
      const key = loginKey(`ida@${a}.example`);
      expect(loginKey(`ida@${domainToASCII(`${a}.example`).toUpperCase()}`)).toBe(key);
      expect(loginKey(`ida@${domainToASCII(`${b}.example`)}`) === key).toBe(a === b);
      expect(loginKey(`ida@xn--${a}-.example`)).not.toBe(key);
    }),
  );
});

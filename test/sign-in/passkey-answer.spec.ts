import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readPasskeyAnswer } from '../../src/sign-in/factors/passkey-answer.js';

describe('a passkey', () => {
  test('has an answer that is read, or refused, whatever it holds', () => {
    const clientDataJSON = fc
      .oneof(
        fc.json(),
        fc.json().map((json) => `{"challenge":${json}}`),
      )
      .map((json) => Buffer.from(json).toString('base64url'));
    const shaped = fc.record({
      id: fc.oneof(fc.constant('abc'), fc.jsonValue()),
      response: fc.record({ clientDataJSON, transports: fc.jsonValue() }),
    });
    const outcomeOf = (json) => {
      try {
        return typeof readPasskeyAnswer(json).challenge;
      } catch (error) {
        return error.kind;
      }
    };
    fc.assert(
      fc.property(
        fc.oneof(
          fc.string(),
          fc.json(),
          shaped.map((value) => JSON.stringify(value)),
        ),
        (json) => {
          expect(['string', 'invalid']).toContain(outcomeOf(json));
        },
      ),
    );
  });
});

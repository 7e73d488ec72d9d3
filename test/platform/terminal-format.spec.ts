import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { forTerminal } from '../../dist/src/platform/observing/terminal-format.js';

test('on a terminal, no text can add a line or a control character to the log', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const line = JSON.stringify({
        level: 'info',
        time: '2026-01-01T10:20:30.000Z',
        msg: 'Refused',
        error: 'invalid',
        detail: text,
      });
      expect(forTerminal(line)).toMatch(
        /^10:20:30 INFO {2}Refused detail="\P{Cc}*" error="invalid"\n$/u,
      );
    }),
  );
});

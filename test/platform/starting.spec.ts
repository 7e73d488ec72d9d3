import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { listen } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { ENCODINGS } from './encodings.js';

test.each(Object.keys(ENCODINGS))(
  'a .env saved as %s with CRLF is read, below the environment',
  async (encoding) => {
    const postern = await new Postern().prepare({ DATABASE_URL: '', POSTERN_CODE_TTL: '1m' });
    const lines = [
      'POSTERN_ISSUER="https://id.example.test"',
      '# A comment',
      '  POSTERN_CODE_TTL=nonsense',
      '',
    ];
    writeFileSync(join(postern.directory, '.env'), ENCODINGS[encoding](lines.join('\r\n')));
    expect((await postern.cli(['openapi', '--json'])).json.servers).toEqual([
      { url: 'https://id.example.test' },
    ]);
  },
);

test('a port in use stops the start with what to change', async () => {
  const other = await listen();
  const postern = await new Postern().prepare({ PORT: String(other.port) });
  const result = await postern.cli(['serve', '--migrate']);
  await other.close();
  expect(result).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/another program.*PORT/),
  });
});

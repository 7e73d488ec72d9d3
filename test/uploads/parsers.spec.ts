import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseMultipart } from '../../dist/src/platform/http/multipart.js';
import { mediaTypeOf, servingOf } from '../../dist/src/uploads/content/media-type.js';
import { decodeBase64, tidyFilename } from '../../dist/src/uploads/content/sent-file.js';
import { multipart } from '../kit/files.js';

const bytes = fc.uint8Array({ minLength: 1, maxLength: 300 }).map((array) => Buffer.from(array));
const names = fc
  .string({ unit: 'grapheme', minLength: 1 })
  .filter((name) => !/[/\\%]|^\.\.?$/.test(name));

async function encoded(content, name) {
  const response = new Response(multipart(content, name).body);
  return [response.headers.get('content-type'), Buffer.from(await response.arrayBuffer())];
}

test('base64 gives the same bytes however a tool has written it', () => {
  fc.assert(
    fc.property(bytes, (content) => {
      const plain = content.toString('base64');
      for (const text of [
        plain,
        content.toString('base64url'),
        plain.replace(/.{7}/g, '$&\r\n'),
        ` data:image/png;base64,${plain}\n`,
      ])
        expect(decodeBase64(text).equals(content)).toBe(true);
    }),
  );
});

test('a form gives back its file and name', () =>
  fc.assert(
    fc.asyncProperty(bytes, names, async (content, name) => {
      const { file } = await parseMultipart(...(await encoded(content, name)));
      expect([file.filename, file.bytes.equals(content)]).toEqual([name, true]);
    }),
  ));

test('a form that is cut or spoilt anywhere is read or refused, and never hangs', () =>
  fc.assert(
    fc.asyncProperty(bytes, fc.nat(), fc.nat(), bytes, async (content, from, length, noise) => {
      const [type, body] = await encoded(content, 'a');
      const at = from % body.length;
      for (const spoilt of [
        body.subarray(0, at),
        Buffer.concat([body.subarray(0, at), noise, body.subarray(at + (length % 60))]),
      ])
        expect(['read', 'invalid']).toContain(
          await parseMultipart(type, spoilt).then(
            () => 'read',
            (error) => error.kind,
          ),
        );
    }),
  ));

test('a file name keeps no folder and no control character', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 50 }), (text) => {
      expect(tidyFilename(`C:\\a/${text}x\r\n`)).toMatch(/^[^/\\\p{Cc}]*x$/u);
    }),
  );
});

test('no content is served as something that a browser runs', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom('', '<html>', '<svg>', '<?xml \0', '%PDF-', 'PK\x03\x04'),
      bytes,
      async (start, rest) => {
        const mimeType = await mediaTypeOf(Buffer.concat([Buffer.from(start), rest]));
        expect(servingOf({ mimeType, width: null }).type).toMatch(
          /^(text\/plain$|application\/octet-stream$|audio\/|video\/)/,
        );
      },
    ),
  ));

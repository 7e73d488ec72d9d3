import { randomUUID } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import sharp from 'sharp';
import { download, image, multipart, png, upload, uploader } from '../kit/files.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({ POSTERN_UPLOAD_QUOTA: '12' });
const LIMIT = 1_572_864;

const asJson = (bytes, filename = 'file.bin') => ({
  json: { filename, body: Buffer.from(bytes).toString('base64') },
});
const setPhoto = (call, { uuid }) => call('/api/user/photo', { method: 'PATCH', json: { uuid } });

async function published(bytes) {
  const { call } = await uploader(postern);
  const file = await upload(call, bytes);
  succeeded(await setPhoto(call, file));
  return file;
}

describe('step one', () => {
  test.each([
    ['multipart', multipart],
    ['JSON', asJson],
  ])('as %s takes the limit exactly, and names in any script', async (_, form) => {
    const { call } = await uploader(postern);
    const filename = 'Größe "1" 报告 😀 100%.txt';
    const { status, body } = await call('/api/uploads', form('x'.repeat(LIMIT), filename));
    expect([status, body]).toEqual([
      200,
      {
        uuid: expect.any(String),
        url: `/api/uploads/${body.uuid}`,
        filename,
        mimeType: 'text/plain',
        filesize: LIMIT,
      },
    ]);
    const { headers, text } = await call(body.url);
    expect([
      text.length,
      decodeURIComponent(headers.get('content-disposition').split("UTF-8''")[1]),
    ]).toEqual([LIMIT, filename]);
    for (const size of [LIMIT + 1, 10 * LIMIT])
      expect(await call('/api/uploads', form('x'.repeat(size)))).toMatchObject({
        status: 413,
        body: { detail: expect.stringContaining('1572864') },
      });
  });

  test('names the cause of bad input, and no other route takes multipart', async () => {
    const { call } = await uploader(postern);
    const raw = (type, body) => ({
      body,
      headers: { 'content-type': `multipart/form-data${type}` },
    });
    for (const [request, cause] of [
      [{ json: {} }, 'base64 body'],
      [{ json: { filename: 'a', body: '***' } }, 'base64'],
      [{ json: { body: 'YQ==' } }, 'filename is required'],
      [asJson('a', 'n'.repeat(256)), '255'],
      [asJson(''), 'empty'],
      [multipart((await image(200, 200).jpeg().toBuffer()).subarray(0, 300)), 'damaged'],
      [multipart('a', 'a', { file: 'twice' }), 'repeats'],
      [raw('', 'x'), 'boundary'],
      [
        raw(
          '; boundary=b',
          '--b\r\nContent-Disposition: form-data; name=file; filename=a\r\n\r\nhalf',
        ),
        'cut short',
      ],
    ])
      expect(await call('/api/uploads', request)).toMatchObject({
        status: 400,
        body: { detail: expect.stringContaining(cause) },
      });
    for (const type of ['image/png', 'application/x-www-form-urlencoded'])
      expect(
        await call('/api/uploads', { body: await png(), headers: { 'content-type': type } }),
      ).toMatchObject({
        status: 415,
        body: { detail: expect.stringContaining('multipart/form-data') },
      });
    expect((await call('/api/user', { method: 'PATCH', ...multipart('a') })).status).toBe(415);
  });

  test('holds a user to the quota of unused files, also all at once; linking frees a place', async () => {
    const { call } = await uploader(postern);
    const bytes = await png();
    const replies = await Promise.all(
      Array.from({ length: 15 }, () => call('/api/uploads', multipart(bytes))),
    );
    const taken = replies.filter(({ status }) => status === 200);
    expect(taken.length).toBeLessThanOrEqual(12);
    for (let count = taken.length; count < 12; count++) await upload(call);
    expect(await call('/api/uploads', multipart(bytes))).toMatchObject({
      status: 429,
      body: { detail: expect.stringContaining('quota') },
    });
    await setPhoto(call, taken[0].body);
    await upload(call);
  });

  test('turns an image upright, drops its metadata and tail, and takes its type from its content', async () => {
    const photo = await image(40, 20)
      .withMetadata({ orientation: 6 })
      .withExifMerge({ IFD0: { Copyright: 'a secret place' } })
      .jpeg()
      .toBuffer();
    const file = await published(Buffer.concat([photo, Buffer.from('<script>')]));
    const stored = await download(postern, file.url);
    const { width, height, exif } = await sharp(stored).metadata();
    expect([
      file.mimeType,
      width,
      height,
      exif,
      /secret|script/.test(stored.toString('latin1')),
    ]).toEqual(['image/jpeg', 20, 40, undefined, false]);
    expect((await postern.request(`${file.url}/metadata`)).body).toEqual({ width: 20, height: 40 });
  });

  test.each(['gif', 'webp', 'avif'])(
    'keeps a %s in its format, with its frames',
    async (format) => {
      const frames =
        format === 'avif'
          ? image()
          : sharp([await png(40, 20, 'red'), await png(40, 20, 'blue')], {
              join: { animated: true },
            });
      const file = await published(await frames.toFormat(format).toBuffer());
      const { pages } = await sharp(await download(postern, file.url)).metadata();
      expect([file.mimeType, pages]).toEqual([`image/${format}`, format === 'avif' ? 1 : 2]);
    },
  );

  test('keeps a grey scan grey, so that it does not grow past what was sent', async () => {
    const scan = await image().ensureAlpha(0.5).toColourspace('b-w').png().toBuffer();
    const { url } = await published(scan);
    expect(await sharp(await download(postern, url)).metadata()).toMatchObject({
      space: 'b-w',
      hasAlpha: true,
    });
  });

  test('refuses too many pixels by the header alone', async () => {
    const jpeg = await image().jpeg().toBuffer();
    jpeg.writeUInt32BE(0x75_30_75_30, jpeg.indexOf(Buffer.from([0xff, 0xc0])) + 5);
    const { call } = await uploader(postern);
    expect(await call('/api/uploads', multipart(jpeg))).toMatchObject({
      status: 413,
      body: { detail: expect.stringContaining('25000000 pixels') },
    });
  });
});

describe('serving', () => {
  test.each([
    ['<!DOCTYPE html><script>1</script>', 'text/html', 'text/plain'],
    [
      '<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" onload="1"/>',
      'image/svg+xml',
      'text/plain',
    ],
    [Buffer.from('\uFEFFname;town', 'utf16le'), 'text/plain', 'text/plain'],
    [Buffer.from('BMW für München', 'latin1'), 'text/plain', 'text/plain'],
    ['%PDF-1.7\n1 0 obj', 'application/pdf', 'application/octet-stream'],
  ])('never lets a browser run %s, nor takes it for a photo', async (content, mimeType, served) => {
    const { call } = await uploader(postern);
    const file = await upload(call, content, 'photo.png');
    expect([
      file.mimeType,
      (await setPhoto(call, file)).status,
      (await call(`${file.url}?w=16&h=16`)).status,
    ]).toEqual([mimeType, 400, 400]);
    expect(Object.fromEntries((await call(file.url)).headers)).toMatchObject({
      'content-type': served,
      'content-disposition': expect.stringMatching(/^attachment/),
      'content-security-policy': expect.stringContaining('sandbox'),
      'x-content-type-options': 'nosniff',
      'cache-control': 'private, no-store',
    });
  });

  test('resizes within its bounds, with an ETag for each size', async () => {
    const { url } = await published(await png(900, 600));
    expect(
      await sharp(await download(postern, `${url}?w=800&h=16&q=50&v=2`)).metadata(),
    ).toMatchObject({ width: 800, height: 16 });
    const etag = (await postern.request(url)).headers.get('etag');
    const statusOf = async (query) =>
      (await postern.request(`${url}?${query}`, { headers: { 'if-none-match': etag } })).status;
    const queries = [
      'w=0&h=0',
      'w=16&h=500',
      'w=16',
      'q=50',
      'w=15&h=16',
      'w=801&h=16',
      'w=16&h=501',
      'w=16&h=16&q=101',
      'w=x&h=16',
      'w=16&w=17&h=16',
    ];
    expect(await Promise.all(queries.map(statusOf))).toEqual([304, 200, ...Array(8).fill(400)]);
  });

  test('has no delete call, and no file under an unknown name', async () => {
    const { call } = await uploader(postern);
    expect((await call((await upload(call)).url, { method: 'DELETE' })).status).toBe(405);
    for (const name of [randomUUID(), '..%2Fkeys'])
      expect((await call(`/api/uploads/${name}`)).status).toBe(404);
  });
});

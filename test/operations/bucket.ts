import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll } from '@jest/globals';

/** As much of S3 as Postern uses, in which a test can act just before an object is read. */
export function useBucket() {
  const bucket = {
    objects: new Map<string, Buffer>(),
    beforeGet: async (_key: string) => {},
    putsLeft: Infinity,
    settings: (prefix = 'uploads/') => ({
      POSTERN_S3_BUCKET: 'files',
      POSTERN_S3_PREFIX: prefix,
      POSTERN_S3_ENDPOINT: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      POSTERN_S3_ACCESS_KEY_ID: 'test',
      POSTERN_S3_SECRET_ACCESS_KEY: 'test',
    }),
    keys: (prefix) => [...bucket.objects.keys()].filter((key) => key.startsWith(prefix)),
  };
  const refusal = (code) => `<Error><Code>${code}</Code><Message>${code}</Message></Error>`;

  async function answer(request): Promise<[number, (string | Buffer)?]> {
    const url = new URL(request.url, 'http://127.0.0.1');
    const key = url.pathname.slice('/files/'.length);
    if (request.method === 'PUT') {
      const bytes = await buffer(request);
      if (bucket.putsLeft-- <= 0) return [403, refusal('AccessDenied')];
      bucket.objects.set(key, bytes);
      return [200];
    }
    if (request.method === 'DELETE') {
      bucket.objects.delete(key);
      return [204];
    }
    if (key === '') {
      const items = bucket
        .keys(url.searchParams.get('prefix'))
        .map((name) => `<Contents><Key>${name}</Key></Contents>`);
      return [200, `<ListBucketResult>${items.join('')}</ListBucketResult>`];
    }
    await bucket.beforeGet(key);
    return bucket.objects.has(key) ? [200, bucket.objects.get(key)] : [404, refusal('NoSuchKey')];
  }

  const server = createServer((request, response) => {
    void answer(request).then(([status, body]) => response.writeHead(status).end(body));
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => {
    server.close().closeAllConnections();
  });
  return bucket;
}

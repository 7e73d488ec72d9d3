import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = usePostern();

test('SIGTERM lets a request in flight finish, and does not wait for a silent connection', async () => {
  const silent = connect(postern.port, '127.0.0.1');
  await once(silent, 'connect');
  const dropped = once(silent.resume(), 'close');

  // "100 Continue" shows that the server has taken this request, and the connection before it.
  const busy = connect(postern.port, '127.0.0.1');
  const body = 'grant_type=refresh_token&client_id=nobody';
  const headers = [
    'host: x',
    'expect: 100-continue',
    'content-type: application/x-www-form-urlencoded',
    `content-length: ${body.length}`,
  ];
  busy.write(['POST /oauth/token HTTP/1.1', ...headers, '', ''].join('\r\n'));
  await once(busy, 'data');
  busy.pause();

  const { server } = postern;
  const stopped = postern.stop();
  await eventually(() => server.stderr.includes('Stopping'), 'the signal');
  await dropped;
  busy.write(body);
  expect(await text(busy)).toMatch(/^HTTP\/1.1 401[^]*invalid_client/);
  expect((await stopped).status).toBe(0);
});

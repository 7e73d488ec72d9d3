import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = usePostern();

test('SIGTERM lets a request in flight finish, and does not wait for a silent connection', async () => {
  const [silent, busy] = [connect(postern.port, '127.0.0.1'), connect(postern.port, '127.0.0.1')];
  const dropped = once(silent.resume(), 'close');
  const body = 'grant_type=refresh_token&client_id=nobody';
  busy.write(
    `POST /oauth/token HTTP/1.1\r\nhost: x\r\ncontent-type: application/x-www-form-urlencoded\r\ncontent-length: ${body.length}\r\n\r\n`,
  );
  await postern.request('/health/ready');

  const { server } = postern;
  const stopped = postern.stop();
  await eventually(() => server.stderr.includes('Stopping'), 'the signal');
  await dropped;
  busy.write(body);
  expect(await text(busy)).toMatch(/^HTTP\/1.1 401[^]*invalid_client/);
  expect((await stopped).status).toBe(0);
});

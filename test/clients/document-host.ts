import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { scratch } from '../kit/processes.js';

function certificate() {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1';
  const name = '-subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  const args = [...`${request} ${name}`.split(' '), '-keyout', key, '-out', cert];
  execFileSync('openssl', args, { stdio: 'ignore' });
  return { path: cert, key: readFileSync(key), cert: readFileSync(cert) };
}

/** An https server on loopback, on which clients publish their metadata and keys. */
export async function documentHost() {
  const { path, ...tls } = certificate();
  const replies = new Map();
  const host = { connections: 0, requests: [] };
  const server = createServer(tls, (request, response) => {
    host.requests.push(request.url);
    const { status = 200, headers = {}, body = '' } = replies.get(request.url) ?? { status: 404 };
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body);
  });
  server.on('connection', () => host.connections++).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const origin = `https://localhost:${port}`;

  return Object.assign(host, {
    port,
    settings: { NODE_EXTRA_CA_CERTS: path, POSTERN_CLIENT_DOCUMENTS: `localhost:${port}` },
    /** Returns the address at which `reply` is served. */
    serve(reply, url = `${origin}/file${replies.size}.json`) {
      replies.set(new URL(url).pathname, reply);
      return url;
    },
    /** Returns the client id. */
    publish(document, reply = {}, url = `${origin}/client${replies.size}.json`) {
      return host.serve({ body: JSON.stringify({ client_id: url, ...document }), ...reply }, url);
    },
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  });
}

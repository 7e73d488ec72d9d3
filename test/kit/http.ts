import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';

/** Fields as a form or query. Undefined ones are left out, and a list repeats its name. */
export function encode(fields) {
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    [value].flat().map((item) => [name, item]),
  );
  return new URLSearchParams(pairs.filter(([, value]) => value !== undefined));
}

/** One request, with no redirect followed. `body` is the reply's JSON, if it is JSON. */
export async function http(url, { form, json, bearer, headers = {}, method, body } = {}) {
  const content = form ? encode(form) : json === undefined ? body : JSON.stringify(json);
  const response = await fetch(url, {
    method: method ?? (content === undefined ? 'GET' : 'POST'),
    body: content,
    redirect: 'manual',
    headers: {
      ...(json !== undefined && { 'content-type': 'application/json' }),
      ...(bearer !== undefined && { authorization: `Bearer ${bearer}` }),
      ...headers,
    },
  });
  const text = await response.text();
  const isJson = text !== '' && /json/.test(response.headers.get('content-type') ?? '');
  return {
    url: String(url),
    status: response.status,
    headers: response.headers,
    text,
    body: isJson ? JSON.parse(text) : undefined,
  };
}

/** The body of a reply that must have succeeded. */
export function succeeded(reply) {
  if (reply.status >= 300) throw new Error(`${reply.url} answered ${reply.status}: ${reply.text}`);
  return reply.body;
}

export function basic(id, secret = '') {
  return { authorization: `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}` };
}

/** A server on loopback. `handle(request, response, body)` answers; every request is recorded. */
export async function listen(handle = (_request, response) => response.end()) {
  const requests = [];
  const server = createServer((request, response) => {
    void readText(request).then((body) => {
      requests.push({ method: request.method, url: request.url, headers: request.headers, body });
      return handle(request, response, body);
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    requests,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** A protocol error as one text, such as `400 invalid_grant`. */
export function outcome({ status, body }) {
  return `${status} ${body?.error ?? ''}`.trim();
}

import sharp from 'sharp';
import { succeeded } from './http.js';

export function image(width = 40, height = 20, background = 'teal') {
  return sharp({ create: { width, height, channels: 3, background } });
}

export const png = (...size) =>
  image(...size)
    .png()
    .toBuffer();

/** Calls the API as a browser's session or with a Bearer token. */
export function callerOf(postern, who) {
  return (path, options = {}) =>
    typeof who === 'string'
      ? postern.request(path, { ...options, bearer: who })
      : who.request(path, { ...options, headers: { origin: postern.origin, ...options.headers } });
}

export function multipart(bytes, filename = 'file.bin', fields = {}) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  body.append('file', new Blob([bytes]), filename);
  return { body };
}

/** An upload that must succeed; a small PNG by default. */
export async function upload(call, bytes, filename) {
  return succeeded(await call('/api/uploads', multipart(bytes ?? (await png()), filename)));
}

/** A public file's bytes. */
export async function download(postern, url) {
  return Buffer.from(await (await fetch(`http://127.0.0.1:${postern.port}${url}`)).arrayBuffer());
}

/** A user who is signed in, with a way to call the API. */
export async function uploader(postern, fields) {
  const person = await postern.signedIn(fields);
  return { ...person, call: callerOf(postern, person.browser) };
}

/** An app that links files to its entities. */
export async function fileApp(postern, settings = {}) {
  const app = await postern.addApp({
    scopes: ['write:upload', 'openid'],
    grantTypes: ['authorization_code', 'client_credentials'],
    ...settings,
  });
  const call = callerOf(postern, succeeded(await app.ownToken('write:upload')).access_token);
  return Object.assign(app, {
    call,
    tokenOf: async ({ browser }) =>
      (await app.tokens(browser, { scope: 'write:upload' })).access_token,
    link: (entity, files, userToken) =>
      call(`/api/attachments/${entity}`, {
        method: 'PUT',
        json: { uuids: files.map(({ uuid }) => uuid), userToken },
      }),
  });
}

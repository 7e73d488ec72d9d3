import { basic } from '../kit/http.js';

/**
 * A token request as Go's oauth2 library makes it: with Basic, even if there is no secret, and
 * after any error again with the credentials in the body. Gives each reply.
 */
export async function goTokenRequest({ postern, id, secret }, path, form) {
  const headers = basic(encodeURIComponent(id), encodeURIComponent(secret ?? ''));
  const first = await postern.request(path, { form, headers });
  if (first.status === 200) return [first];
  const inBody = { ...form, client_id: id, client_secret: secret };
  return [first, await postern.request(path, { form: inBody })];
}

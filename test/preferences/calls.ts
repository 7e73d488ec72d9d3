import { expect } from '@jest/globals';
import { succeeded } from '../kit/http.js';

export const [READ, WRITE, HINTS] = ['preferences:read', 'preferences:write', 'agent_hints'];
export const [MUSIC, FOOD] = ['music_preferences', 'food_profile'];
export const SCOPES = [READ, WRITE, HINTS, MUSIC, FOOD];

/** The preferences API, as the holder of a token or key calls it. */
export function callsWith(postern, bearer) {
  const send = (path, options = {}) => postern.request(`/v1${path}`, { bearer, ...options });
  return {
    send,
    get: async (path) => succeeded(await send(path)).data,
    write: (domain, preferences, more = {}) =>
      send(`/preferences/${domain}`, { json: { preferences, ...more } }),
    suppress: (atom_id, reason?) => send('/preferences/suppress', { json: { atom_id, reason } }),
  };
}

/** A new user, a new app, and the calls that the app can make once the user has approved it. */
export async function connected(postern, scopes = [READ, WRITE, HINTS], settings = {}) {
  const { user, browser } = await postern.signedIn();
  const app = await postern.addApp({ scopes: [...new Set([...SCOPES, ...scopes])], ...settings });
  const tokens = await app.tokens(browser, { scope: scopes.join(' ') });
  return { user, browser, app, tokens, ...callsWith(postern, tokens.access_token) };
}

/** A reply as one text, such as `403 FORBIDDEN`. */
export function answer({ status, body }) {
  return `${status} ${body.error?.code ?? ''}`.trim();
}

export const time = expect.stringMatching(/^\d{4}-.*Z$/);

export function nested(depth) {
  return depth === 0 ? 1 : [nested(depth - 1)];
}

import { describe, expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { answer, connected, FOOD, MUSIC, nested, time } from './calls.js';

const postern = usePostern({ POSTERN_RATE_LIMITS: 'off' });

const meta = { request_id: expect.any(String), timestamp: time };

describe('the API', () => {
  test('what is written comes back by domain, as atoms, in the export and in the counts', async () => {
    const { user, get, send, write } = await connected(postern);
    expect(await get(`/preferences/${MUSIC}`)).toMatchObject({
      preferences: {},
      last_updated: null,
    });
    expect((await write(MUSIC, { genres: ['jazz'] })).body).toEqual({
      success: true,
      data: {
        domain: MUSIC,
        atoms_created: 1,
        atoms_updated: 0,
        atoms_removed: 0,
        atoms_skipped: 0,
      },
      meta,
    });
    await write(MUSIC, { tempo: 90 }, { confidence: 0.5, source: 'inferred' });
    await write(FOOD, { vegan: false });

    const preferences = { genres: ['jazz'], tempo: 90 };
    const music = {
      domain: MUSIC,
      preferences,
      confidence: 0.75,
      last_updated: time,
      atom_count: 2,
    };
    expect(await get(`/preferences/${MUSIC}`)).toEqual(music);
    expect(await get('/preferences')).toMatchObject({
      domains: [{ domain: FOOD }, music],
      total_atoms: 3,
    });
    expect((await send(`/preferences/atoms?domain=${MUSIC}&limit=1&offset=1`)).body).toMatchObject({
      data: {
        atoms: [
          {
            domain: MUSIC,
            key: 'tempo',
            value: 90,
            confidence: 0.5,
            source: 'inferred',
            created_at: time,
          },
        ],
      },
      pagination: { limit: 1, offset: 1, total: 2, has_more: false },
    });
    expect((await send('/preferences/atoms?limit=2')).body.pagination.has_more).toBe(true);
    expect(await get('/preferences/export')).toMatchObject({
      user_id: user.id,
      preferences: { [MUSIC]: preferences, [FOOD]: { vegan: false } },
      total_atoms: 3,
    });
    expect(await get(`/domains/${MUSIC}/stats`)).toMatchObject({
      confidence_avg: 0.75,
      sources: { app: 1, inferred: 1 },
    });
    expect((await get('/domains')).domains).toContainEqual(
      expect.objectContaining({ id: MUSIC, name: 'Music', schema_version: '1', atom_count: 2 }),
    );
    expect((await send('/domains')).headers.has('x-ratelimit-limit')).toBe(false);
    expect((await (await connected(postern)).get('/preferences')).total_atoms).toBe(0);
  });

  test('a write merges objects, replaces lists, removes by null and leaves the rest', async () => {
    const { get, write } = await connected(postern);
    await write(MUSIC, { kept: '1', list: [1, 2], eq: { bass: 1, mid: 2 }, gone: 1 });
    const { body } = await write(MUSIC, {
      list: [3],
      eq: { mid: null, top: 3 },
      gone: null,
      fresh: '',
    });
    expect(body.data).toMatchObject({ atoms_created: 1, atoms_updated: 2, atoms_removed: 1 });
    expect((await get(`/preferences/${MUSIC}`)).preferences).toEqual({
      kept: '1',
      list: [3],
      eq: { bass: 1, top: 3 },
      fresh: '',
    });
  });

  test('concurrent writes to different keys lose nothing, within one atom either', async () => {
    const { get, write } = await connected(postern);
    const keys = Array.from({ length: 30 }, (_, index) => `k${index}`);
    await Promise.all(keys.map((key) => write(MUSIC, { [key]: 1, shared: { [key]: 1 } })));
    const all = Object.fromEntries(keys.map((key) => [key, 1]));
    expect((await get(`/preferences/${MUSIC}`)).preferences).toEqual({ ...all, shared: all });
  });

  test('a suppressed atom leaves every reply, and no app brings it back', async () => {
    const { get, write, suppress } = await connected(postern);
    await write(MUSIC, { genre: 'polka' });
    const [{ atom_id }] = (await get('/preferences/atoms')).atoms;
    expect(answer(await (await connected(postern)).suppress(atom_id))).toBe('404 NOT_FOUND');
    const { data } = (await suppress(atom_id, 'Not me')).body;
    expect(data).toEqual({ atom_id, status: 'suppressed', suppressed_at: time });
    expect((await suppress(atom_id)).body.data).toEqual(data);
    for (const genre of [null, 'polka'])
      expect((await write(MUSIC, { genre })).body.data.atoms_skipped).toBe(1);
    for (const path of [
      '/preferences',
      '/preferences/atoms',
      '/preferences/export',
      '/agent-hints',
    ])
      expect(JSON.stringify(await get(path))).not.toContain('polka');
  });

  test('hints come in three formats, the surest or the most relevant first', async () => {
    const { get, write } = await connected(postern);
    await write(MUSIC, { top_genres: ['jazz', 'soul'] });
    await write(FOOD, { dinner: 'ramen' }, { confidence: 0.4 });
    const [music, food] = ['Music, top genres: jazz, soul.', 'Food, dinner: ramen.'];
    expect(await get('/agent-hints')).toEqual({
      hints: [music, food],
      domains_used: [MUSIC, FOOD],
      token_count: 15,
      format: 'text',
    });
    expect((await get('/agent-hints?format=bullets')).hints).toBe(`- ${music}\n- ${food}`);
    expect((await get(`/agent-hints?format=json&domains=${FOOD}`)).hints).toEqual({
      [FOOD]: { summary: food },
    });
    expect((await get('/agent-hints?max_tokens=10')).hints).toEqual([music]);
    expect((await get('/agent-hints?max_tokens=10&context=Plan+dinner')).hints).toEqual([food]);
  });

  test('every error comes in the envelope, also from guards, parsers and the router', async () => {
    const { browser, send } = await connected(postern);
    const music = `/preferences/${MUSIC}`;
    const raw = (body, type = 'application/json') =>
      send(music, { body, headers: { 'content-type': type } });
    const cases = {
      '400 VALIDATION_ERROR': [
        ...[
          '{',
          '[]',
          '{"preferences":[]}',
          '{"preferences":{},"confidence":2}',
          '{"preferences":{},"other":1}',
        ].map((body) => raw(body)),
        ...[
          '/preferences/%',
          '/preferences/%00',
          '/preferences/atoms?limit=0',
          '/preferences/atoms?offset=1e99',
        ].map((path) => send(path)),
        ...['max_tokens=x', 'format=xml', 'context=%00', 'domains=a&domains=b'].map((query) =>
          send(`/agent-hints?${query}`),
        ),
      ],
      '401 UNAUTHORIZED': [postern.request(`/v1${music}`), send(music, { bearer: 'nonsense' })],
      '403 FORBIDDEN': [browser.request(`/v1${music}`, { json: { preferences: {} } })],
      '404 NOT_FOUND': ['/nothing', '/preferences/constructor', '/domains/none/schema'].map(
        (path) => send(path, { headers: { accept: 'text/html' } }),
      ),
      '405 METHOD_NOT_ALLOWED': [send(music, { method: 'DELETE' })],
      '413 PAYLOAD_TOO_LARGE': [raw(' '.repeat(65_537))],
      '415 UNSUPPORTED_MEDIA_TYPE': [raw('text', 'text/plain')],
    };
    for (const [expected, replies] of Object.entries(cases)) {
      for (const reply of await Promise.all(replies)) {
        expect([reply.url, answer(reply)]).toEqual([reply.url, expected]);
        expect(reply.body).toMatchObject({
          success: false,
          error: { message: expect.any(String), details: {} },
          meta,
        });
      }
    }
  });

  test('a key or value that cannot be kept is refused with its reason, and so is its whole write', async () => {
    const { get, send } = await connected(postern);
    for (const [member, reason] of [
      ['"__proto__":{"a":1}', 'reserved'],
      ['"a":[{"__proto__":1}]', 'reserved'],
      ['"a\\u0000":1', 'control characters'],
      ['"a":{"\\u0000":1}', 'NUL'],
      ['"a":"\\u0000"', 'NUL'],
      ['"\\ud800":1', 'Unicode'],
      ['"":1', '1 to 100'],
      [`"${'k'.repeat(101)}":1`, '1 to 100'],
      ['"a":1e999', 'too large'],
      [`"a":"${'x'.repeat(8191)}"`, '8192 bytes'],
      [`"a":${JSON.stringify(nested(9))}`, '8 deep'],
    ]) {
      const { status, body } = await send(`/preferences/${MUSIC}`, {
        body: `{"preferences":{"fine":1,${member}}}`,
        headers: { 'content-type': 'application/json' },
      });
      expect([status, body.error.message]).toEqual([400, expect.stringContaining(reason)]);
    }
    expect((await get('/preferences')).total_atoms).toBe(0);
  });

  test('the limits are inclusive and hold after merging, and a key such as constructor is data', async () => {
    const { get, write } = await connected(postern);
    const odd = {
      constructor: { toString: 1 },
      valueOf: 2,
      口味: '辣',
      deep: nested(8),
      ['k'.repeat(100)]: 'x'.repeat(8190),
    };
    await write(MUSIC, odd, { source: 'constructor' });
    expect(JSON.stringify((await get(`/preferences/${MUSIC}`)).preferences.constructor)).toBe(
      '{"toString":1}',
    );
    expect(Object.entries((await get(`/domains/${MUSIC}/stats`)).sources)).toEqual([
      ['constructor', 5],
    ]);
    expect((await write(MUSIC, { growing: { a: 'x'.repeat(5000) } })).status).toBe(200);
    expect((await write(MUSIC, { growing: { b: 'x'.repeat(5000) } })).status).toBe(400);

    await write(FOOD, Object.fromEntries([...Array(199).keys()].map((key) => [key, 1])));
    const last = await Promise.all(['a', 'b', 'c'].map((key) => write(FOOD, { [key]: 1 })));
    expect(last.map(answer).toSorted()).toEqual(['200', '409 CONFLICT', '409 CONFLICT']);
    expect((await write(FOOD, { 0: null, other: 1 })).status).toBe(200);
  });
});

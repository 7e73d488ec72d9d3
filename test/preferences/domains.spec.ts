import { describe, expect, test } from '@jest/globals';
import { confirm, problemAt, send as sendForm } from '../console/forms.js';
import { listen } from '../kit/http.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { connected, MUSIC, READ, WRITE } from './calls.js';

const postern = usePostern({ POSTERN_RATE_LIMITS: 'off' });
const domains = (method, path, json?) =>
  postern.owner.api(method, `/api/admin/preference-domains${path}`, json);
const addDomain = (schema) =>
  domains('POST', '', { id: uniqueName('books'), name: 'Books', schema });

describe('domains', () => {
  const properties = { pages: { type: 'integer' }, title: { type: 'string' } };

  test('a new one has its scope, and its schema judges the merged result', async () => {
    const { id } = (
      await addDomain({ properties, required: ['title'], additionalProperties: false })
    ).body;
    const { app, browser, get, write } = await connected(postern, [WRITE, id]);
    expect(await get(`/domains/${id}/schema`)).toMatchObject({
      domain: id,
      version: '1',
      properties,
    });
    const faultOf = async (preferences) =>
      (await write(id, preferences)).body.error?.details.fields[0].field;
    expect(await faultOf({ pages: 1 })).toBe('preferences.title');
    expect(await faultOf({ title: 'Emma' })).toBeUndefined();
    expect(await faultOf({ pages: 1 })).toBeUndefined();
    expect(await faultOf({ pages: 'many' })).toBe('preferences.pages');
    expect(await faultOf({ colour: 'red' })).toBe('preferences.colour');
    expect(await faultOf({ title: null })).toBe('preferences.title');

    const schema = {
      $schema: 'http://json-schema.org/draft-07/schema#',
      properties: { pages: { type: 'string' } },
    };
    expect((await domains('PATCH', `/${id}`, { name: 'Novels', schema })).body.schemaVersion).toBe(
      2,
    );
    expect([await faultOf({ colour: 'red' }), await faultOf({ pages: 2 })]).toEqual([
      undefined,
      'preferences.pages',
    ]);
    expect((await browser.open(app.url({ scope: id }))).text).toMatch(
      /in Novels[^]*only these preferences: Novels/,
    );

    expect((await domains('DELETE', `/${id}`)).body.detail).toContain(app.id);
    await app.update({ scopes: [READ] });
    expect((await domains('DELETE', `/${id}`)).status).toBe(204);
    expect(await postern.sql('SELECT FROM preference_atoms WHERE domain_id = $1', [id])).toEqual(
      [],
    );
    expect((await postern.owner.api('GET', `/api/admin/scopes/${id}`)).status).toBe(404);
  });

  test('a built-in one stays, and a new one takes no name that is in use', async () => {
    expect((await domains('DELETE', `/${MUSIC}`)).status).toBe(409);
    for (const [id, status] of Object.entries({
      [MUSIC]: 409,
      email: 409,
      export: 400,
      'a b': 400,
    }))
      expect([id, (await domains('POST', '', { id, name: 'n' })).status]).toEqual([id, status]);
  });

  test('a schema that cannot be used is refused with the reason, and nothing is fetched', async () => {
    const elsewhere = await listen();
    const cases: [object, string][] = [
      [{ $ref: `${elsewhere.url}/a.json` }, 'must point into the schema itself'],
      [{ $schema: `${elsewhere.url}/meta` }, 'no schema with key or ref'],
      [{ $ref: '#' }, 'cannot be used'],
      [{ $async: true }, '$async'],
      [{ type: 'colour' }, 'schema is invalid'],
      [{ properties: { a: { pattern: '(' } } }, 'Invalid regular expression'],
      [{ properties: { a: { pattern: '^(a+)+$' } } }, 'very slow'],
      [{ properties: { '\0': {} } }, 'NUL'],
      [{ title: 'x'.repeat(16_384) }, '16384 bytes'],
      [[], 'an object in valid JSON'],
    ];
    try {
      for (const [schema, reason] of cases)
        expect((await addDomain(schema)).body.errors).toEqual([
          expect.objectContaining({ field: 'schema', message: expect.stringContaining(reason) }),
        ]);
      expect(elsewhere.requests).toEqual([]);
    } finally {
      await elsewhere.close();
    }
  });

  test('a check that takes too long is ended', async () => {
    const { id } = (await addDomain({ additionalProperties: { pattern: '^(a|a)*$' } })).body;
    const { write } = await connected(postern);
    const { status, body } = await write(id, { slow: `${'a'.repeat(60)}!` });
    expect([status, body.error.message]).toEqual([
      400,
      expect.stringContaining('could not be checked'),
    ]);
    expect((await write(id, { quick: 'aa' })).status).toBe(200);
  });

  test('the console adds, changes and deletes one', async () => {
    const path = '/admin/preference-domains';
    const refused = await sendForm(await postern.owner.open(path), path, {
      id: 'films',
      name: 'Films',
      schema: '{',
    });
    expect(problemAt(refused, 'schema')).toContain('valid JSON');
    const added = await sendForm(refused, path, { schema: '{"maxProperties": 3}' });
    const renamed = await sendForm(added, `${path}/films`, { name: 'Cinema' });
    expect((await domains('GET', '/films')).body).toMatchObject({
      name: 'Cinema',
      schema: { maxProperties: 3 },
      schemaVersion: 1,
    });
    const cleared = await sendForm(renamed, `${path}/films`, { schema: '' });
    expect((await domains('GET', '/films')).body).toMatchObject({
      schema: null,
      schemaVersion: 2,
    });
    await confirm(cleared, `${path}/films/delete`);
    expect((await domains('GET', '/films')).status).toBe(404);
  });
});

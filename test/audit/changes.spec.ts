import { expect, test } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import { listen } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = usePostern();

const search = async (query) => (await postern.admin('GET', `/audit?${query}`)).items;
const newest = async (action) => (await search(`action=${action}&limit=1`))[0];

const API = 'https://api.test/v1';

test.each([
  ['client', '/clients', 'c1', { id: 'c1', redirectUris: [API], scopes: ['openid'] }, 'name'],
  ['scope', '/scopes', 's1', { name: 's1' }, 'description'],
  ['resource', '/resources', API, { uri: API, scopes: ['use:api'] }, 'name'],
  ['host', '/hosts', 'h1', { id: 'h1', origin: 'https://wiki.test' }, 'name'],
  ['domain', '/preference-domains', 'tea', { id: 'tea' }, 'name'],
])('a %s has its values and its name on each record', async (kind, path, id, fields, field) => {
  const item = `${path}/${encodeURIComponent(id)}`;
  await postern.admin('POST', path, { ...fields, [field]: 'Old' });
  await postern.admin('PATCH', item, { [field]: 'New' });
  await postern.admin('DELETE', item);

  const records = await search(`action=${kind}.*&targetId=${encodeURIComponent(id)}`);
  const [deleted, updated, created] = records;
  expect(created.changes).toContainEqual({ field, before: null, after: 'Old' });
  expect(updated.changes).toEqual([{ field, before: 'Old', after: 'New' }]);
  expect(deleted.changes).toContainEqual({ field, before: 'New', after: null });
  expect(records.map(({ actorName }) => actorName)).toEqual(['root', 'root', 'root']);
  expect(records.map(({ targetName }) => targetName)).toEqual(
    field === 'name' ? ['New', 'New', 'Old'] : [null, null, null],
  );
});

test('a usage type has its values on each record', async () => {
  const usage = { name: 'cover', imagesOnly: true, many: false, public: false };
  await postern.admin('POST', '/upload-usages', usage);
  await postern.admin('DELETE', '/upload-usages/cover');
  const [deleted, created] = await search('action=upload_usage.*');
  expect(created.details).toEqual(usage);
  expect(created.changes).toContainEqual({ field: 'imagesOnly', before: null, after: true });
  expect(deleted.changes).toContainEqual({ field: 'imagesOnly', before: true, after: null });
});

test('a client’s roles are recorded before and after, and its secret never', async () => {
  const app = await postern.addApp({ grantTypes: ['client_credentials'], scopes: ['profile'] });
  for (const name of ['one', 'two']) await postern.admin('POST', '/roles', { name });
  await postern.admin('PUT', `/clients/${app.id}/roles`, { roles: ['one'] });
  await postern.admin('PUT', `/clients/${app.id}/roles`, { roles: ['two'] });
  await postern.admin('POST', `/clients/${app.id}/secret`);
  expect(await newest('client.roles_changed')).toMatchObject({
    details: { added: ['two'], removed: ['one'] },
    changes: [{ field: 'roles', before: ['one'], after: ['two'] }],
  });
  const records = await search(`targetId=${app.id}`);
  expect(records[0]).toMatchObject({ action: 'client.secret_rotated', changes: [] });
  expect(JSON.stringify(records)).not.toMatch(/postern_cs_|hash|Buffer/i);
});

test('a nested value is compared field by field, guarded by name and cut to size', async () => {
  const schema = { type: 'object', title: 'Old', properties: {} };
  await postern.admin('POST', '/preference-domains', { id: 'wine', name: 'Wine', schema });
  const properties = { apiKey: { const: 'hunter2' } };
  const description = `a${'🍷'.repeat(900)}`;
  await postern.admin('PATCH', '/preference-domains/wine', {
    schema: { ...schema, title: 'New', description, properties },
  });
  expect((await newest('domain.updated')).changes).toEqual([
    { field: 'schemaVersion', before: 1, after: 2 },
    { field: 'schema.title', before: 'Old', after: 'New' },
    {
      field: 'schema.description',
      before: null,
      after: expect.stringMatching(/^a🍷{499}.…$/u),
      shortened: true,
    },
    { field: 'schema.properties.apiKey', withheld: 'secret' },
  ]);
});

test('of a webhook’s address, the log has the host and that it changed', async () => {
  const hook = { url: 'http://127.0.0.1:9/hunter2', active: false };
  const { id } = await postern.admin('POST', '/webhooks', hook);
  await postern.admin('PATCH', `/webhooks/${id}`, { url: 'http://127.0.0.1:9/hunter3' });
  await postern.admin('POST', `/webhooks/${id}/secret`);
  await postern.admin('DELETE', `/webhooks/${id}`);
  expect(await newest('webhook.updated')).toMatchObject({
    targetName: '127.0.0.1:9',
    changes: [{ field: 'url', withheld: 'secret' }],
  });
  const stored = await postern.sql('SELECT e::text FROM audit_events e WHERE target_id = $1', [id]);
  expect(stored).toHaveLength(4);
  expect(JSON.stringify(stored)).not.toMatch(/hunter|whsec_/);
});

test('a record keeps the names of its time, after a rename and a deletion', async () => {
  const { user } = await postern.signedIn({ username: 'maiden' });
  await postern.admin('PATCH', `/users/${user.id}`, { username: 'married' });
  await postern.admin('DELETE', `/users/${user.id}`);
  expect(await newest('user.signed_in')).toMatchObject({
    actorName: 'maiden',
    targetName: 'maiden',
  });
  expect(await newest('user.deleted')).toMatchObject({ actorName: 'root', targetName: 'married' });
});

test('the console, the export, a webhook and the command show the same change', async () => {
  const receiver = await listen();
  await postern.admin('POST', '/webhooks', { url: receiver.url, events: ['client.updated'] });
  const app = await postern.addApp({ name: '<b>Wiki' });
  await app.update({ name: '=1+1;@cmd' });
  const record = await newest('client.updated');
  expect(record.changes).toEqual([{ field: 'name', before: '<b>Wiki', after: '=1+1;@cmd' }]);

  const { document } = await postern.owner.open('/admin/audit?action=client.updated&limit=1');
  expect(document.querySelectorAll('td a, td del, td ins').map(({ text }) => text)).toEqual([
    'root',
    '=1+1;@cmd',
    '<b>Wiki',
    '=1+1;@cmd',
  ]);

  const { text } = await postern.owner.request(`/admin/audit/export?targetId=${app.id}`);
  expect(text).toMatch(/^id,at,action,actorType,actorId,clientId,ip,targetId,details,/);
  const [row] = parse(text, { columns: true });
  expect(row).toMatchObject({ actorName: 'root', targetName: "'=1+1;'@cmd" });
  expect(JSON.parse(row.changes)).toEqual([
    { field: 'name', before: '<b>Wiki', after: "=1+1;'@cmd" },
  ]);

  await eventually(() => receiver.requests.length > 0, 'the delivery');
  expect(JSON.parse(receiver.requests[0].body).data).toEqual(record);
  await receiver.close();

  const listed = await postern.cli(['audit', 'list', '--target-id', app.id, '--limit=1']);
  expect(listed.stdout).toMatch(/client.updated +root +=1\+1;@cmd +name: "<b>Wiki" → "=1\+1;@cmd"/);
  expect(listed.stderr).toContain('--cursor');
});

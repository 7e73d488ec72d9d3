import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { migratedDatabase } from '../kit/databases.js';
import { Postern, usePostern } from '../kit/postern.js';
import { consoleCases } from './import/console-cases.js';
import { importFiles } from './import/exports.js';
import { keycloakCases } from './import/keycloak-cases.js';
import { sourceCases } from './import/source-cases.js';

const postern = usePostern();

describe('from Keycloak', () => {
  keycloakCases(postern);
});
describe('from several sources at once', () => {
  sourceCases(postern);
});
describe('in the console', () => {
  consoleCases(postern);
});

test('a database that has never been served takes TOTP secrets', async () => {
  const fresh = await new Postern().prepare({}, {}, migratedDatabase);
  const { json } = await importFiles(fresh, { 'a.csv': 'username,totp\nearly,GEZDGNBVGY3TQOJQ' });
  expect(json).toMatchObject({ imported: 1 });
  expect(await fresh.sql('SELECT kind FROM factors')).toEqual([{ kind: 'totp' }]);
  expect(existsSync(join(fresh.directory, 'keys/oauth-encryption.key'))).toBe(true);
});

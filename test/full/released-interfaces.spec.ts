import { beforeAll, describe, expect, test } from '@jest/globals';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { MAIN, ROOT } from '../kit/processes.js';
import { apiBreaks, operationsOf } from '../releases/api-breaks.js';
import { commandLine, compareCommands } from '../releases/command-breaks.js';
import { builtRelease, mainOf, RELEASES } from '../releases/releases.js';
import { missingFrom, schemaBreaks } from '../releases/schema-breaks.js';
import { exportsOf, packedSdk } from '../releases/sdk-exports.js';
import {
  namesReadBy,
  settingBreaks,
  settingsOf,
  variablesNamedIn,
} from '../releases/setting-breaks.js';

const postern = usePostern();
const current = commandLine(MAIN);
const printed = async (run, ...args) => JSON.parse((await run(...args)).stdout);

describe.each(RELEASES)('what release %s offered', (commit) => {
  let build, released;
  beforeAll(async () => {
    build = await builtRelease(commit);
    released = commandLine(mainOf(build));
  });

  test('in its OpenAPI document is served, and nothing more is required', async () => {
    const document = await printed(released, 'openapi');
    expect([...operationsOf(document).keys()]).toContain('POST /api/admin/clients');
    // Version 1 refused a longer secret too, but its document did not say so.
    const { NewProvider, ProviderChanges } = document.components.schemas;
    for (const { properties } of [NewProvider, ProviderChanges])
      properties.clientSecret.maxLength ??= 4000;
    expect(apiBreaks(document, succeeded(await postern.request('/openapi.json')))).toEqual([]);
  });

  test('as commands, flags and arguments is taken', async () => {
    const { seen, breaks } = await compareCommands(released, current);
    expect(breaks).toEqual([]);
    for (const flag of ['--redirect-uri', '--no-active', '--json'])
      expect(seen).toContain(`postern clients update ${flag}`);
  });

  test('as settings is read, with the same values and defaults', async () => {
    const settings = await settingsOf(build);
    expect(namesReadBy(settings)).toContain('DATABASE_URL_FILE');
    expect(settings.values).toContain('14d');
    expect(settingBreaks(settings, await settingsOf(ROOT))).toEqual([]);

    const variables = variablesNamedIn(build);
    expect(variables).toContain('POSTERN_CLIENT_SECRET');
    expect(missingFrom(variablesNamedIn(ROOT), variables)).toEqual([]);
  });

  test('in the schema of its configuration file is allowed', async () => {
    const schemas = await Promise.all(
      [released, current].map((run) => printed(run, 'config', 'schema')),
    );
    expect(schemas[0].properties.clients.items.properties).toHaveProperty('redirectUris');
    expect(schemaBreaks('input', schemas, 'file')).toEqual([]);
  });

  test('at each entry point of its SDK is exported', () => {
    const [before, after] = [build, ROOT].map((root) => exportsOf(packedSdk(root)));
    expect(before).toContain('./did-connect function WalletAuthenticator');
    expect(before).toContainEqual(expect.stringMatching(/^\. type \w+\.issuer$/));
    expect(missingFrom(after, before)).toEqual([]);
  });
});

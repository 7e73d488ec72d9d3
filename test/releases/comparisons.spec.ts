import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { Command, Option } from 'commander';
import { scratch } from '../kit/processes.js';
import { apiBreaks } from './api-breaks.js';
import { compareCommands } from './command-breaks.js';
import { missingFrom } from './schema-breaks.js';
import { exportsOf } from './sdk-exports.js';
import { settingBreaks } from './setting-breaks.js';

describe('the comparison of OpenAPI documents', () => {
  function document(change = (_parts) => {}) {
    const json = (schema) => ({ content: { 'application/json': { schema } } });
    const thing = () => ({
      type: 'object',
      required: ['id'],
      properties: {
        id: { type: 'string', maxLength: 9 },
        kinds: { type: 'array', items: { enum: ['a', 'b'] } },
        size: { oneOf: [{ type: 'string' }, { type: 'number' }] },
      },
    });
    const [input, output] = [thing(), thing()];
    const post = {
      operationId: 'add',
      parameters: [{ in: 'query', name: 'dry', schema: { type: 'boolean' } }],
      requestBody: json({ $ref: '#/schemas/input' }),
      responses: { 201: json({ allOf: [{ $ref: '#/schemas/output' }] }), 409: {} },
    };
    const paths = { '/things': { post } };
    change({ paths, post, input, output });
    return { paths, schemas: { input, output } };
  }

  test.each([
    ['is gone', ({ paths }) => delete paths['/things']],
    ['is no longer called add', ({ post }) => (post.operationId = 'make')],
    ['no longer admits {}', ({ post }) => (post.security = [{ bearer: [] }])],
    ['query dry is gone', ({ post }) => post.parameters.pop()],
    ['requires query dry', ({ post }) => (post.parameters[0].required = true)],
    ['requires a body', ({ post }) => (post.requestBody.required = true)],
    ['body.kinds is gone', ({ input }) => delete input.properties.kinds],
    ['body.kinds[] lost the value b', ({ input }) => input.properties.kinds.items.enum.pop()],
    ['body requires size', ({ input }) => input.required.push('size')],
    ['body.id has a tighter maxLength', ({ input }) => (input.properties.id.maxLength = 8)],
    ['body.size no longer takes number', ({ input }) => input.properties.size.oneOf.pop()],
    ['409 is gone', ({ post }) => delete post.responses[409]],
    ['201.id is gone', ({ output }) => delete output.properties.id],
    ['201 may leave out id', ({ output }) => output.required.pop()],
    ['201.id may now be null', ({ output }) => (output.properties.id.nullable = true)],
  ])('finds: %s', (found, change) => {
    expect(apiBreaks(document(), document(change))).toEqual([`POST /things ${found}`]);
  });

  test('lets more be offered', () => {
    const wider = document(({ input, output }) => {
      input.required.pop();
      input.properties.kinds.items.enum.push('c');
      output.properties.name = { type: 'string' };
    });
    expect(apiBreaks(document(), wider)).toEqual([]);
  });
});

describe('the comparison of commands', () => {
  const program =
    (flags, { name = 'add', operand = '[file]' } = {}) =>
    (...args) => {
      const output = { stdout: '', stderr: '' };
      const root = new Command('postern').exitOverride().configureOutput({
        writeOut: (text) => (output.stdout += text),
        writeErr: (text) => (output.stderr += text),
      });
      const command = root.command('things').command(name).argument(operand);
      for (const flag of flags) command.addOption(flag);
      return root.parseAsync(args, { from: 'user' }).catch(() => output);
    };
  const id = new Option('--id <id>');
  const active = new Option('--active', 'offer it (or --no-active)');
  const inactive = new Option('--no-active').hideHelp();
  const all = [id, active, inactive];

  test.each([
    [['is gone'], program(all, { name: 'make' })],
    [['--id is gone'], program([active, inactive])],
    [['--id takes no value'], program([new Option('--id'), active, inactive])],
    [['--no-active is gone'], program([id, new Option('--active')])],
    [['requires more arguments'], program(all, { operand: '<file>' })],
    [[], program([new Option('--id <id>').hideHelp(), new Option('--active'), inactive])],
  ])('finds %j', async (found, changed) => {
    const { breaks } = await compareCommands(program(all), changed);
    expect(breaks).toEqual(found.map((text) => `postern things add ${text}`));
  });
});

describe('the comparison of settings', () => {
  const settings = (name, fallback, most) => ({
    values: ['1', '9'],
    read(environment) {
      const value = Number(environment[name] ?? fallback);
      if (value > most) throw new Error('Too much');
      return { value };
    },
  });

  test.each([
    ['TTL is gone', settings('LIFETIME', 1, 9)],
    ['TTL=1 was the default, and is a change', settings('TTL', 2, 9)],
    ['TTL=9 was a change, and is refused', settings('TTL', 1, 8)],
  ])('finds: %s', (found, changed) => {
    expect(settingBreaks(settings('TTL', 1, 9), changed)).toEqual([found]);
  });
});

test('the comparison of SDKs finds a lost entry point, value and option', () => {
  function sdk(entries, code, types) {
    const directory = scratch();
    const files = { types: './dist/a.d.ts', default: './dist/a.js' };
    const exports = Object.fromEntries(entries.map((entry) => [entry, files]));
    mkdirSync(join(directory, 'dist'));
    writeFileSync(join(directory, 'package.json'), JSON.stringify({ type: 'module', exports }));
    writeFileSync(join(directory, files.default), code);
    writeFileSync(join(directory, files.types), types);
    return exportsOf(directory);
  }
  const before = sdk(['.', './nest'], 'export const a = 1;', 'export interface B { c?: 1 }');
  const after = sdk(['.'], 'export {};', 'export interface B {}');
  expect(missingFrom(after, before)).toEqual(
    expect.arrayContaining(['./nest', '. number a', '. type B.c']),
  );
});

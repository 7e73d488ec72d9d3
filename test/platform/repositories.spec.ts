import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

const STATEMENT = /\b(SELECT\s|INSERT\s+INTO\b|UPDATE\s+\S+(\s+\w+)?\s+SET\b|DELETE\s+FROM\b)/;
const MAY_HOLD_SQL = /\.repository\.ts$|^platform\/database\/|^sdk\/.*\bpostgres[^/]*\.ts$/;

const sources = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => ({ file, text: readFileSync(`src/${file}`, 'utf8') }));

/** Looks at strings and templates, so a comment may speak of SQL. */
function holdsSql({ file, text }) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const visit = (node) =>
    ts.isStringLiteralLike(node) || ts.isTemplateExpression(node)
      ? STATEMENT.test(node.getText(source))
      : ts.forEachChild(node, visit);
  return STATEMENT.test(text) && Boolean(visit(source));
}

const matchesIn = (pattern) =>
  sources.flatMap(({ text }) => [...text.matchAll(pattern)].map(([, found]) => found));

test.each([
  ["run('SELECT 1')", true],
  ['where(`id IN (SELECT id FROM ${table})`)', true],
  ['run(`UPDATE ${table} t\n  SET used = true`)', true],
  ["run('INSERT INTO users DEFAULT VALUES')", true],
  ["run('DELETE FROM users')", true],
  ['// One SELECT is enough.', false],
  ["t('Select a file to delete from the list')", false],
])('%j holds SQL: %s', (text, expected) => {
  expect(holdsSql({ file: 'example.ts', text })).toBe(expected);
});

test('SQL stands only in repositories', () => {
  const others = sources.filter(({ file }) => !MAY_HOLD_SQL.test(file));
  expect(others.filter(holdsSql).map(({ file }) => file)).toEqual([]);
});

test('a module names each entity, so that the schema and the sweep know it', () => {
  const entities = matchesIn(/^@Entity\(.*?^export class (\w+)/gms);
  const named = matchesIn(/TypeOrmModule\.forFeature\(\[(.*?)\]/gs)
    .join()
    .split(/\W+/);
  expect(entities).toContain('User');
  expect(entities.filter((name) => !named.includes(name))).toEqual([]);
});

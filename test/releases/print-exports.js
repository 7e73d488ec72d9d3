// Prints what the package in the working directory exports at each entry point: the values, the
// types, and the public members of both.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports);
const modules = entries.filter(([, files]) => files.types);
const program = ts.createProgram(
  modules.map(([, { types }]) => resolve(types)),
  { module: ts.ModuleKind.NodeNext, strict: true, types: [] },
);
const checker = program.getTypeChecker();

function isOwnAndPublic({ declarations: [declaration] = [] }) {
  return (
    declaration?.getSourceFile().fileName.startsWith(resolve('dist')) &&
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private)
  );
}

function membersOf(exported) {
  const symbol =
    exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  return [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)]
    .flatMap((type) => checker.getPropertiesOfType(type))
    .filter(isOwnAndPublic)
    .map(({ name }) => name)
    .filter((name) => /^[a-z]/i.test(name));
}

const lines = entries.map(([entry]) => entry);
for (const [entry, files] of modules) {
  const values = await import(pathToFileURL(resolve(files.default)).href);
  for (const [name, value] of Object.entries(values))
    lines.push(`${entry} ${typeof value} ${name}`);
  const types = checker.getSymbolAtLocation(program.getSourceFile(resolve(files.types)));
  for (const symbol of checker.getExportsOfModule(types)) {
    const name = `${entry} type ${symbol.name}`;
    lines.push(name, ...membersOf(symbol).map((member) => `${name}.${member}`));
  }
}
console.log(JSON.stringify(lines));

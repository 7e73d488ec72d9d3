// Runs the command of Postern that the arguments name, and saves the code that V8 compiled for it.
// Later processes of the same Node, with the same flags, start from that.
import { renameSync, writeFileSync } from 'node:fs';
import { codeCacheFor, loadBundle } from '../dist/src/cli/bundle.js';

const { program, script } = loadBundle();
process.exitCode = await program.main(process.argv);

// V8 does not notice a file that is half written.
const cache = codeCacheFor(process.execArgv);
const draft = `${cache}.${process.pid}`;
writeFileSync(draft, script.createCachedData());
renameSync(draft, cache);

#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Program from './cli/program.js';

// A checkout has the same code in one file too, which starts much sooner; see scripts/bundle.js.
const BUNDLE = '../postern.cjs';

const { main } = existsSync(new URL(BUNDLE, import.meta.url))
  ? (createRequire(import.meta.url)(BUNDLE) as typeof Program)
  : await import('./cli/program.js');

process.exitCode = await main(process.argv);

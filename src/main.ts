#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { BUNDLE, loadBundle } from './cli/bundle.js';

// A checkout has the same code in one file too, which starts much sooner.
const { main } = existsSync(BUNDLE) ? loadBundle().program : await import('./cli/program.js');

process.exitCode = await main(process.argv);

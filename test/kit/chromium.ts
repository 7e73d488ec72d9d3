import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
// The headless shell is the same engine without a window's pages, and needs a fifth of the CPU.
const NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
];
const MAC_APPS = ['Google Chrome', 'Chromium'].map(
  (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
);
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  // A page is gone before optimised code for axe repays its cost.
  '--js-flags=--max-opt=1',
];

export function findChromium() {
  const onPath = NAMES.flatMap((name) =>
    process.env.PATH.split(delimiter).map((directory) => join(directory, name)),
  );
  return (process.env.CHROME_PATH ? [process.env.CHROME_PATH] : [...onPath, ...MAC_APPS]).find(
    (path) => existsSync(path),
  );
}

/**
 * Tests that need a real browser. `define` gets a function that opens a page in a new profile.
 * Without a browser they are skipped with a notice; in CI that is a failure.
 */
export function describeInChromium(title, define) {
  const executablePath = findChromium();
  if (!executablePath) {
    const notice = `No Chromium or Chrome was found (install one, or set CHROME_PATH), so "${title}" cannot run.`;
    process.stderr.write(`\n${notice}\n`);
    if (process.env.CI) {
      test(`${title} has a browser to run in`, () => expect(executablePath).toBeDefined());
      return;
    }
  }
  (executablePath ? describe : describe.skip)(title, () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({
        executablePath,
        args: FLAGS,
      });
    });
    afterAll(() => browser?.close());
    define(async (options = {}) => {
      const context = await browser.newContext(options);
      context.setDefaultTimeout(20_000);
      return context.newPage();
    });
  });
}

export async function signInAt(page, { username, password }) {
  await page.getByLabel('User name or e-mail address').fill(username);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

/** What axe finds wrong with the page, and whether it is wider than the window. */
export async function problemsOf(page, { impacts, within } = {}) {
  // In every frame, since axe asks a frame's own copy about what is inside it.
  for (const frame of page.frames())
    await frame.evaluate(`${AXE};axe.configure({ allowedOrigins: ['<unsafe_all_origins>'] })`);
  // Every rule runs; describing the elements that passed would take longer than checking them.
  const violations = await page.evaluate(
    `axe.run(${within ? JSON.stringify(within) : 'document'}, { preload: false, resultTypes: ['violations'] }).then(({ violations }) => violations)`,
  );
  const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
  return [
    ...violations
      .filter(({ impact }) => impacts?.includes(impact) ?? true)
      .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    ...(overflows ? ['overflows'] : []),
  ];
}

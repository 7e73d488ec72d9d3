import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { http } from '../kit/http.js';
import { Child, eventually, scratch } from '../kit/processes.js';
import { requireProgram } from './installed.js';

export const CLIENT_ID = 'a4792ccc-144e-407e-86c9-5e7d8d9c3269';

const GIT = requireProgram('git');
const HELPER = requireProgram('git-credential-oauth');

/** Debian's builds do not tell their version, so look for the attribute that a refresh needs. */
export const helperRefreshes = readFileSync(HELPER).includes('oauth_refresh_token');

/** Git and its OAuth helper in a home of their own, for a host with Postern under `prefix`. */
export class Git {
  home = scratch();

  constructor(origin, prefix = '') {
    this.origin = origin;
    // With only these two on its PATH, the helper cannot open the developer's own browser.
    symlinkSync(GIT, join(this.home, 'git'));
    symlinkSync(HELPER, join(this.home, 'git-credential-oauth'));
    writeFileSync(
      join(this.home, '.gitconfig'),
      `[credential "${origin}"]
        helper = oauth
        oauthClientId = ${CLIENT_ID}
        oauthAuthURL = ${prefix}/login/oauth/authorize
        oauthTokenURL = ${prefix}/login/oauth/access_token
      `,
    );
  }

  run(args, input = '') {
    const { home } = this;
    const env = { PATH: home, HOME: home, GIT_CONFIG_NOSYSTEM: '1', GIT_TERMINAL_PROMPT: '0' };
    return new Child(GIT, args, { cwd: home, env, input, detached: true });
  }

  /** Runs a command of git's credential protocol, about this host. */
  ask(args, attributes = {}) {
    const { protocol, host } = new URL(this.origin);
    const pairs = Object.entries({ protocol: protocol.slice(0, -1), host, ...attributes });
    return this.run(args, pairs.map((pair) => `${pair.join('=')}\n`).join(''));
  }
}

/** Answers the consent page at the address that the helper prints, and waits for git to end. */
export async function decide(git, browser, decision = 'approve') {
  try {
    await eventually(() => /^http\S+\n/m.test(git.stderr) || !git.running, 'an address');
    const address = /^http\S+/m.exec(git.stderr)?.[0];
    if (!address) throw new Error(`The helper printed no address:\n${git.stderr}`);
    const consent = await browser.open(address);
    if (!consent.isConsent) throw new Error(`No consent page: ${consent.location ?? consent.text}`);
    await http((await consent.submit({ decision })).location);
    return await git.ended;
  } finally {
    // The whole group, or the helper would wait for its callback for ever.
    if (git.running) process.kill(-git.process.pid);
  }
}

export function outputOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`git ended with ${status}:\n${stderr}`);
  return stdout;
}

export function credentialOf(result) {
  const lines = [...outputOf(result).matchAll(/^(\w+)=(.*)$/gm)];
  return Object.fromEntries(lines.map(([, name, value]) => [name, value]));
}

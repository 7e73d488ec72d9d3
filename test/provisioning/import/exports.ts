import { pbkdf2Sync, randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashSync } from '@node-rs/bcrypt';
import { uniqueName } from '../../kit/postern.js';

export const bcrypt = (password) => hashSync(password, 4);

export const jsonLines = (...records) => records.map((record) => JSON.stringify(record)).join('\n');

export function keycloakUser(username, password, more = {}) {
  const salt = Buffer.from('sixteen byte salt');
  const value = pbkdf2Sync(password, salt, 1000, 64, 'sha256').toString('base64');
  const credential = {
    type: 'password',
    secretData: JSON.stringify({ value, salt: salt.toString('base64') }),
    credentialData: JSON.stringify({ hashIterations: 1000, algorithm: 'pbkdf2-sha256' }),
  };
  return {
    id: randomUUID(),
    username,
    enabled: true,
    ...more,
    credentials: [credential, ...(more.credentials ?? [])],
  };
}

/** Writes the files into a directory of their own, and imports that. */
export async function importFiles(postern, files, ...flags) {
  const directory = uniqueName('export');
  mkdirSync(join(postern.directory, directory));
  for (const [name, content] of Object.entries(files))
    writeFileSync(
      join(postern.directory, directory, name),
      typeof content === 'string' ? content : JSON.stringify(content, null, 2),
    );
  const again = (...more) => postern.cli(['import', directory, '--json', ...more]);
  return { ...(await again(...flags)), again };
}

/** What the report says of one user or client. */
export function said({ problems }, who) {
  return problems
    .filter(({ name }) => name === who)
    .map(({ kind, message }) => `${kind}: ${message}`)
    .join('\n');
}

export async function signIn(postern, username, password) {
  return (await postern.browser().open('/login')).signIn({ username, password });
}

export async function hashOf(postern, username) {
  return (await postern.sql('SELECT password_hash FROM users WHERE username = $1', [username]))[0]
    .password_hash;
}

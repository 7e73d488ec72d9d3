import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, fchownSync, openSync, readFileSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathForChild, serverAccount } from './account.js';
import { binariesFor } from './binaries.js';
import { CHILD_ENVIRONMENT } from './cluster.js';
import type { Lease } from './lease.js';

const MAX_LOG_BYTES = 10_000_000;

/** Runs the server until the lease on standard input ends. SIGINT is its fast, clean shutdown. */
const KEEPER = `
exec 3<&0 </dev/null
"$@" 3<&- &
server=$!
(read -r _ <&3; exec 3<&-; while kill -INT "$server" 2>/dev/null; do sleep 0.1; done) &
watcher=$!
exec 3<&-
wait "$server"
status=$?
kill "$watcher" 2>/dev/null
wait
exit "$status"`;

function logOf(cluster: string): string {
  return `${cluster}.log`;
}

export function lastLogLines(cluster: string): string {
  const lines = readFileSync(logOf(cluster), 'utf8').trimEnd().split('\n');
  return `${logOf(cluster)} ends with:\n${lines.slice(-5).join('\n')}`;
}

function openLog(cluster: string): number {
  const path = logOf(cluster);
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES)
    renameSync(path, `${path}.1`);
  const log = openSync(path, 'a', 0o600);
  // A log that root makes in a user's directory must not lock that user out.
  if (process.geteuid?.() === 0) fchownSync(log, statSync(dirname(cluster)).uid, -1);
  return log;
}

export function startKeeper(cluster: string, lease: Lease): ChildProcess {
  const account = serverAccount(cluster);
  const settings = [
    'listen_addresses=',
    'port=5432',
    // Relative, because a socket's whole path may not exceed about 100 bytes.
    'unix_socket_directories=.',
    'unix_socket_permissions=0700',
    'log_checkpoints=off',
    'log_error_verbosity=terse',
  ];
  const server = [join(binariesFor(account), 'postgres'), '-D', pathForChild(account, cluster)];
  const log = openLog(cluster);
  const pipe = lease.openForKeeper();
  try {
    const keeper = spawn(
      '/bin/sh',
      [
        '-c',
        KEEPER,
        'postern-keeper',
        ...server,
        ...settings.flatMap((setting) => ['-c', setting]),
      ],
      { ...account, cwd: cluster, env: CHILD_ENVIRONMENT, detached: true, stdio: [pipe, log, log] },
    );
    keeper.unref();
    return keeper;
  } finally {
    closeSync(pipe);
    closeSync(log);
  }
}

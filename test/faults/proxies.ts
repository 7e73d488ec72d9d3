import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireProgram } from '../interop/installed.js';
import { query } from '../kit/databases.js';
import { http } from '../kit/http.js';
import { Child, eventually, freePort, ROOT } from '../kit/processes.js';
import { ACCOUNT, accountDirectory, databaseUrl } from './cluster.js';

export interface Proxy {
  port: number;
  stop(): Promise<void>;
}

async function run(
  port: number,
  command: string[],
  configuration: string,
  isUp: () => Promise<unknown>,
): Promise<Proxy> {
  const cwd = accountDirectory();
  writeFileSync(join(cwd, 'proxy.conf'), configuration, { mode: 0o644 });
  const child = new Child(requireProgram(command[0]), command.slice(1), { ...ACCOUNT, cwd });
  await eventually(() => {
    if (!child.running) throw new Error(`${command[0]} did not start: ${child.stderr}`);
    return isUp().catch(() => false);
  }, command[0]);
  return {
    port,
    async stop() {
      await child.stop();
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}

/** In transaction mode, with few server connections that take turns, so that clients share them. */
export async function startPgBouncer(serverPort: number): Promise<Proxy> {
  const port = await freePort();
  const configuration = `[databases]
postgres = host=127.0.0.1 port=${serverPort} user=postern
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
`;
  return run(port, ['pgbouncer', 'proxy.conf'], configuration, () =>
    query(databaseUrl(port), 'SELECT'),
  );
}

/** With the very `location` that the documentation gives, over replicas that take turns. */
export function startNginx(port: number, replicaPorts: number[]): Promise<Proxy> {
  const page = readFileSync(join(ROOT, 'docs/operations.md'), 'utf8');
  const [, location] = /```nginx\n([^`]+)```/.exec(page);
  const kinds = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const configuration = `
    daemon off;
    master_process off;
    pid nginx.pid;
    events {}
    http {
      access_log off;
      ${kinds.map((kind) => `${kind}_temp_path ${kind};`).join('\n')}
      upstream replicas { ${replicaPorts.map((to) => `server 127.0.0.1:${to};`).join(' ')} }
      server {
        listen 127.0.0.1:${port};
        ${location.replace('127.0.0.1:3000', 'replicas')}
      }
    }`;
  return run(port, ['nginx', '-p', '.', '-e', 'stderr', '-c', 'proxy.conf'], configuration, () =>
    http(`http://127.0.0.1:${port}/auth/health/live`),
  );
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { http } from '../kit/http.js';
import { Child, eventually, ROOT, scratch } from '../kit/processes.js';
import { requireProgram } from './installed.js';

/** Debian's nginx with the very text that the documentation gives, but for the ports. */
export async function startProtectingNginx(ports: { nginx: number; postern: number; app: number }) {
  const [, documented] = /```nginx\n([^`]+)```/.exec(
    readFileSync(join(ROOT, 'docs/forward-auth.md'), 'utf8'),
  );
  const cwd = scratch();
  const kinds = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  writeFileSync(
    join(cwd, 'nginx.conf'),
    `daemon off;
    master_process off;
    pid nginx.pid;
    events {}
    http {
      access_log off;
      ${kinds.map((kind) => `${kind}_temp_path ${kind};`).join('\n')}
      server {
        listen 127.0.0.1:${ports.nginx};
        ${documented.replace(/:(3000|8080)\b/g, (_, port) => `:${port === '3000' ? ports.postern : ports.app}`)}
      }
    }`,
  );
  const nginx = new Child(
    requireProgram('nginx'),
    ['-p', '.', '-e', 'stderr', '-c', 'nginx.conf'],
    { cwd },
  );
  await eventually(() => {
    if (!nginx.running) throw new Error(`nginx did not start: ${nginx.stderr}`);
    return http(`http://127.0.0.1:${ports.nginx}`).catch(() => false);
  }, 'nginx');
  return nginx;
}

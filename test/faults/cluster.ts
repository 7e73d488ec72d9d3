import { spawnSync } from 'node:child_process';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { requireFile } from '../interop/installed.js';
import { query } from '../kit/databases.js';
import { Child, eventually, freePort } from '../kit/processes.js';
import { withSmallDisk } from './small-disk.js';

const program = (name: string) =>
  requireFile(`/usr/lib/postgresql/15/bin/${name}`, 'postgresql-15');

/** PostgreSQL and PgBouncer refuse to run as root. */
export const ACCOUNT = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;

export const databaseUrl = (port: number) => `postgres://postern@127.0.0.1:${port}/postgres`;

/** The run's scratch directory is closed to other accounts. The caller removes this one. */
export function accountDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'postern-faults-'));
  if (ACCOUNT) chownSync(directory, ACCOUNT.uid, ACCOUNT.gid);
  return directory;
}

/** Debian's PostgreSQL on loopback, for a test to crash, freeze and promote. */
export class Cluster {
  port: number;
  private readonly directory = accountDirectory();
  private server: Child | undefined;
  private frozen: number[] = [];

  constructor(private readonly options: { smallDisk?: boolean } = {}) {}

  async create(): Promise<this> {
    await this.run('initdb', ['-N', '-U', 'postern', '-A', 'trust', '-E', 'UTF8', '--no-locale']);
    return this.start();
  }

  /** Returns once no commit of `primary` is acknowledged before it has arrived here. */
  async follow(primary: Cluster): Promise<this> {
    await this.run('pg_basebackup', ['-N', '-R', '-c', 'fast', '-d', primary.url]);
    await this.start();
    await primary.sql(`ALTER SYSTEM SET synchronous_standby_names = '*'`);
    await primary.sql('SELECT pg_reload_conf()');
    await eventually(
      async () =>
        (await primary.sql(`SELECT FROM pg_stat_replication WHERE sync_state = 'sync'`)).length,
      'the standby',
    );
    return this;
  }

  /** From then on it refuses connections without TLS. */
  async requireTls({ key, cert }): Promise<void> {
    const files = {
      'server.key': key,
      'server.crt': cert,
      'pg_hba.conf': 'hostssl all all 127.0.0.1/32 trust',
    };
    for (const [name, content] of Object.entries(files)) {
      writeFileSync(join(this.directory, name), content, { mode: 0o600 });
      if (ACCOUNT) chownSync(join(this.directory, name), ACCOUNT.uid, ACCOUNT.gid);
    }
    await this.sql('ALTER SYSTEM SET ssl = on');
    await this.sql('SELECT pg_reload_conf()');
    await eventually(
      () =>
        this.sql('SELECT').then(
          () => false,
          () => true,
        ),
      'TLS',
    );
  }

  get url(): string {
    return databaseUrl(this.port);
  }

  sql(text: string) {
    return query(this.url, text);
  }

  /** Without fsync: these crashes end processes, and what they wrote stays with the kernel. */
  async start(): Promise<this> {
    this.port ??= await freePort();
    const args = ['-D', '.', '-h', '127.0.0.1', '-p', String(this.port), '-k', '', '-F'];
    // The second namespace undoes the first one's root, which PostgreSQL would refuse.
    const launcher = this.options.smallDisk
      ? [...withSmallDisk('small', false), 'unshare', '--map-user=1', '--map-group=1']
      : [];
    const [command, ...rest] = [...launcher, program('postgres'), ...args];
    await eventually(async () => {
      // A start is refused until the last backend of a crashed server has gone.
      if (!this.server?.running)
        this.server = new Child(command, rest, { ...ACCOUNT, cwd: this.directory });
      return this.sql('SELECT').catch(() => false);
    }, 'PostgreSQL');
    return this;
  }

  /** Returns where this process sees that disk. It is empty again after a restart. */
  async moveToSmallDisk(table: string): Promise<string> {
    await this.sql(`CREATE TABLESPACE small LOCATION '${join(this.directory, 'small')}'`);
    await this.sql(`ALTER TABLE ${table} SET TABLESPACE small`);
    return `/proc/${this.server.process.pid}/cwd/small`;
  }

  /** Its connections stay open, and nothing answers. */
  freeze(): void {
    const { pid } = this.server.process;
    process.kill(pid, 'SIGSTOP');
    const children = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' }).stdout;
    this.frozen = [...children.split('\n').filter(Boolean).map(Number), pid];
    this.signal('SIGSTOP');
  }

  thaw(): void {
    this.signal('SIGCONT');
    this.frozen = [];
  }

  async crash(): Promise<void> {
    this.freeze();
    this.signal('SIGKILL');
    this.frozen = [];
    await this.server.ended;
  }

  async remove(): Promise<void> {
    this.thaw();
    await this.server?.stop('SIGQUIT');
    rmSync(this.directory, { recursive: true, force: true });
  }

  private signal(name: NodeJS.Signals): void {
    for (const pid of this.frozen) process.kill(pid, name);
  }

  private async run(name: string, args: string[]): Promise<void> {
    const options = { ...ACCOUNT, cwd: this.directory };
    const { status, stderr } = await new Child(program(name), ['-D', '.', ...args], options).ended;
    if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
  }
}

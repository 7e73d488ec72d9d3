import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ACCOUNT, accountDirectory, Cluster } from '../faults/cluster.js';
import { buildContext, dockerStages } from '../install/dockerfile.js';
import { expectSignIn, run } from '../install/installing.js';
import { callerOf, upload } from '../kit/files.js';
import { Postern } from '../kit/postern.js';
import { Child, eventually, ROOT, scratch } from '../kit/processes.js';
import { condaProgram } from './programs.js';

/** Does the Dockerfile's steps in directories, on this machine's Node in place of the base image. */
function buildImage(home) {
  const images = [];
  for (const stage of dockerStages()) {
    const image = { root: join(home, `stage${images.length}`), WORKDIR: '/' };
    mkdirSync(join(image.root, 'usr/local/bin'), { recursive: true });
    for (const [name, rest] of stage) {
      const cwd = join(image.root, image.WORKDIR);
      mkdirSync(cwd, { recursive: true });
      const [, from, to] = /^--from=\S+ (\S+) (\S+)$/.exec(rest) ?? [];
      if (name === 'COPY' && from)
        cpSync(images[0].root + from, image.root + to, { recursive: true, verbatimSymlinks: true });
      else if (name === 'COPY')
        for (const file of buildContext())
          cpSync(join(ROOT, file), join(cwd, file), { recursive: true });
      else if (name === 'RUN') {
        const { uid, gid } = ACCOUNT ?? userInfo();
        const command = rest
          .replace(/ \/(usr|var)\//g, ` ${image.root}/$1/`)
          .replace('-o node -g node', `-o ${uid} -g ${gid}`);
        run(cwd, 'sh', '-c', command);
      } else image[name] = rest;
    }
    images.push(image);
  }
  return images.at(-1);
}

/** Runs a command as an unprivileged user, who can write nowhere but in the image's volume. */
function runInImage({ root, WORKDIR, VOLUME, ENV: variables }, command, env) {
  const system = ['/usr', '/lib', '/lib64', '/bin', '/etc'].flatMap((path) => [
    '--ro-bind-try',
    path,
    path,
  ]);
  const mounts = [
    ...system,
    '--dev',
    '/dev',
    '--ro-bind',
    '/proc',
    '/proc',
    '--dir',
    '/tmp',
    '--ro-bind',
    `${root}/usr/local/bin`,
    '/usr/local/bin',
    '--ro-bind',
    process.execPath,
    '/runtime/node',
    '--ro-bind',
    `${root}/app`,
    '/app',
    '--bind',
    root + VOLUME,
    VOLUME,
    '--remount-ro',
    '/',
  ];
  const own = Object.fromEntries(variables.split(' ').map((pair) => pair.split('=')));
  return new Child(
    condaProgram('bwrap'),
    [...mounts, '--die-with-parent', '--chdir', WORKDIR, ...command],
    {
      ...ACCOUNT,
      cwd: root,
      env: { ...own, PATH: '/runtime:/usr/local/bin:/usr/bin', POSTERN_HOST: '127.0.0.1', ...env },
    },
  );
}

describe('the image', () => {
  const [home, cluster, postern] = [accountDirectory(), new Cluster(), new Postern()];
  afterAll(async () => {
    await postern.stop();
    await cluster.remove();
    rmSync(home, { recursive: true });
  });

  test('builds, and serves, mails and imports with only its volume writable', async () => {
    const image = buildImage(home);
    expect(image.USER).toBe('node');
    await postern.prepare({
      POSTERN_SIGN_UP: 'invite',
      DATABASE_URL: (await cluster.create()).url,
    });
    const start = (...args) =>
      runInImage(image, [...JSON.parse(image.ENTRYPOINT), ...args], postern.env);
    expect(await start('migrate', 'up').ended).toMatchObject({ status: 0 });
    postern.server = start(...JSON.parse(image.CMD));
    [postern.setupLink] = await postern.server.printed(/\S+\/setup\?token=\S+/);
    await expectSignIn(postern);
    expect((await postern.browser({ 'accept-language': 'de' }).open('/login')).title).toBe(
      'Anmelden',
    );
    const check = JSON.parse(/CMD (.*)/.exec(image.HEALTHCHECK)[1]);
    expect(await runInImage(image, check, postern.env).ended).toMatchObject({ status: 0 });

    await upload(callerOf(postern, postern.owner));
    await postern.admin('POST', '/invitations', { email: 'new@example.test' });
    await eventually(() => postern.server.stderr.includes('went to the outbox'), 'the mail');
    const names = Array.from({ length: 2000 }, (_, row) => `user${row}`);
    writeFileSync(join(image.root, image.VOLUME, 'users.csv'), ['username', ...names].join('\n'));
    const { stdout } = await start('import', 'users.csv', '--json').ended;
    expect(JSON.parse(stdout).users.imported).toBe(2000);
    expect((await runInImage(image, ['touch', '/tmp/a', '/app/a'], {}).ended).stderr).toMatch(
      /(Read-only.*\n.*){2}/,
    );
  });
});

describe('the compose file', () => {
  async function serviceWith(dotEnv, env) {
    const cwd = scratch();
    cpSync(join(ROOT, 'docker-compose.yml'), join(cwd, 'docker-compose.yml'));
    if (dotEnv) writeFileSync(join(cwd, '.env'), dotEnv);
    const { status, stdout, stderr } = await new Child(
      condaProgram('docker-compose'),
      ['-p', 'postern', 'config'],
      { cwd, env },
    ).ended;
    expect([status, stderr]).toEqual([0, '']);
    return parse(stdout).services.postern;
  }

  test('passes on the mail settings of the shell', async () => {
    const mail = { POSTERN_SMTP_URL: 'smtps://mail.test', POSTERN_MAIL_FROM: 'id@example.test' };
    expect(await serviceWith('', mail)).toMatchObject({
      environment: mail,
      read_only: true,
      tmpfs: ['/tmp'],
    });
  });

  test('passes on every setting of .env, but for those that the container decides', async () => {
    const { environment } = await serviceWith(
      'POSTERN_SMTP_URL=smtps://mail.test\nPOSTERN_SIGN_UP=open\nPORT=4000\n',
    );
    expect(environment).toMatchObject({
      POSTERN_SMTP_URL: 'smtps://mail.test',
      POSTERN_SIGN_UP: 'open',
      PORT: '3000',
    });
  });
});

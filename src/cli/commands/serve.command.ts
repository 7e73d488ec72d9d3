import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { Command } from 'commander';
import { AppModule } from '../../app.module.js';
import { BuiltInClients } from '../../clients/built-in/built-in-clients.js';
import { readEnvironment } from '../../platform/config/environment.js';
import { Settings } from '../../platform/config/settings.js';
import { Migrator } from '../../platform/database/migrator.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { codeOf, messageOf } from '../../platform/errors/system.error.js';
import { watchConnections } from '../../platform/http/graceful-close.js';
import { createServer } from '../../platform/http/server.js';
import { Periodic } from '../../platform/jobs/periodic.js';
import { ApiDocument } from '../../platform/openapi/api-document.js';
import type { Foundation } from '../../platform/platform.module.js';
import { SetupService } from '../../sessions/setup/setup.service.js';
import { KeysService } from '../../tokens/keys/keys.service.js';
import { withFoundation } from '../foundation.js';
import type { Terminal } from '../terminal.js';

/** A second signal ends the process at once, unless it is npm passing on the first. */
function stopSignal(): Promise<string> {
  let first: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        first ??= Date.now();
        if (Date.now() - first > 1000) process.exit(1);
        resolve(signal);
      });
    }
  });
}

async function listen(app: INestApplication, { host, port }: Settings): Promise<void> {
  try {
    await app.listen(port, host);
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'another program is using it' : messageOf(error);
    throw new Refusal(
      'unavailable',
      `Cannot listen on ${host}, port ${port}: ${cause}. Change PORT or POSTERN_HOST.`,
    );
  }
}

function banner(issuer: string, docs: string, setup: string | undefined): string {
  const lines = ['', 'Postern is ready.', '', `  Issuer    ${issuer}`, `  API docs  ${docs}`, ''];
  if (setup)
    lines.push(
      'Create the first admin with this link. It works once, within 24 hours:',
      '',
      `  ${setup}`,
      '',
    );
  return lines.join('\n');
}

async function serve(foundation: Foundation, migrate: boolean, terminal: Terminal): Promise<void> {
  const { settings, database, logger } = foundation;
  const migrator = new Migrator(database);
  await (migrate ? migrator.up() : migrator.requireCurrent());

  const app = await createServer(AppModule.on(foundation), settings);
  try {
    await app.get(KeysService).prepare();
    await app.get(BuiltInClients).synchronize();
    const setup = await app.get(SetupService).newLink();
    const stopping = stopSignal();
    const dropConnections = watchConnections(app.getHttpServer());
    await listen(app, settings);
    app.get(Periodic).start();

    const addresses = { issuer: settings.issuer.id, docs: settings.issuer.url('/docs'), setup };
    terminal.print(addresses, banner(addresses.issuer, addresses.docs, setup));
    logger.info('Stopping', { signal: await stopping });
    dropConnections();
  } finally {
    await app.close();
  }
}

/** Needs no database: in preview, Nest reads the controllers without making anything. */
async function openApiDocument(): Promise<object> {
  const settings = new Settings(readEnvironment());
  const app = await NestFactory.create(
    AppModule.on({ settings } as Foundation),
    new FastifyAdapter(),
    { preview: true, logger: false },
  );
  const document = new ApiDocument(settings.issuer);
  document.describe(app);
  return document.get();
}

export function addServerCommands(program: Command, terminal: Terminal): void {
  program
    .command('serve')
    .description('run the server')
    .option('--migrate', 'apply pending migrations first')
    .action(({ migrate = false }: { migrate?: boolean }) =>
      withFoundation((foundation) => serve(foundation, migrate, terminal)),
    );

  program
    .command('openapi')
    .description('print the OpenAPI document')
    .action(async () => {
      const document = await openApiDocument();
      terminal.print(document, JSON.stringify(document, null, 2));
    });
}

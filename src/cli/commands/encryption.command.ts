import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import {
  EncryptionKeysService,
  type EncryptionKeyView,
} from '../../operations/encryption/encryption-keys.service.js';
import { WATCH_SECONDS } from '../../operations/encryption/key-file-watcher.js';
import { Settings } from '../../platform/config/settings.js';
import { OperatorError } from '../../platform/errors/refusal.js';
import { withApplication } from '../application.js';
import { seconds } from '../flags.js';
import type { Terminal } from '../terminal.js';

const COMMAND = 'postern keys encryption';

function withKeys<T>(work: (keys: EncryptionKeysService, settings: Settings) => Promise<T>) {
  return withApplication((app) => work(app.get(EncryptionKeysService), app.get(Settings)));
}

function adviceOn({ id, state, storedValues, removableFrom }: EncryptionKeyView): string {
  if (state === 'sealing') return `The key ${id} seals.`;
  if (state === 'missing') return `${storedValues} values need the key ${id}, which is missing.`;
  return removableFrom
    ? `The key ${id} can go from ${removableFrom}, when its last token has expired.`
    : `The key ${id} must stay: ${storedValues} values are still sealed by it.`;
}

export function addEncryptionCommands(keys: Command, terminal: Terminal): void {
  const encryption = keys.command('encryption').description('change the encryption key');
  const report = (result: { resealed: number; keys: EncryptionKeyView[] }) =>
    terminal.print(
      result,
      [`${result.resealed} values were sealed again.`, ...result.keys.map(adviceOn)].join('\n'),
    );

  encryption
    .command('list')
    .description('list the encryption keys, and what needs each')
    .action(async () => {
      const all = await withKeys((service) => service.list());
      const columns: Record<string, (key: EncryptionKeyView) => string> = {
        'KEY ID': ({ id }) => id,
        STATE: ({ state }) => state,
        'STORED VALUES': ({ storedValues }) => String(storedValues),
        'CAN GO FROM': ({ removableFrom }) => removableFrom ?? '',
      };
      terminal.printTable(all, all, columns, '');
    });

  encryption
    .command('rotate')
    .description('add, use and reseal in one go, where all servers read one key file')
    .option('--shared-file', 'confirm that every replica reads this very file')
    .option('--wait <time>', 'for the servers to read each change', seconds, 5 * WATCH_SECONDS)
    .action(async ({ sharedFile, wait }: { sharedFile?: boolean; wait: number }) => {
      const result = await withKeys(async (service, { databaseUrl, encryptionKeys }) => {
        if (encryptionKeys || (databaseUrl && !sharedFile))
          throw new OperatorError(
            'invalid',
            `A replica that lacks the new key would refuse tokens. Go step by step, from "${COMMAND} add".` +
              (encryptionKeys ? '' : ' If every replica reads this very file, add --shared-file.'),
          );
        const { id } = await service.add();
        terminal.progress(`Added the key ${id}, and waiting for the servers to read it`);
        await sleep(wait * 1000);
        await service.use(id);
        terminal.progress('Waiting for the servers to seal with it');
        await sleep(wait * 1000);
        return service.reseal();
      });
      report(result);
    });

  encryption
    .command('add')
    .description('step 1: add a key that opens and does not seal yet')
    .action(async () => {
      const added = await withKeys((service) => service.add());
      terminal.print(
        added,
        added.key
          ? `The new key ${added.id} is shown once:\n\n  ${added.key}\n\n` +
              'Put it last in POSTERN_ENCRYPTION_KEY and restart every replica. ' +
              `Then put it first and restart them again. Then run: ${COMMAND} reseal`
          : `Added the key ${added.id}. Once every replica has the file, run: ${COMMAND} use --id=${added.id}`,
      );
    });

  encryption
    .command('use')
    .description('step 2: seal with a key that every replica has')
    .option('--id <id>', 'the key')
    .action(async (flags: { id?: string }) => {
      const id = await terminal.required(flags.id, '--id', 'Key id');
      await withKeys((service) => service.use(id));
      terminal.print(
        { id },
        `The key ${id} seals. Once every replica has the file, run: ${COMMAND} reseal`,
      );
    });

  encryption
    .command('reseal')
    .description('step 3: seal every stored value with the first key')
    .action(async () => report(await withKeys((service) => service.reseal())));

  encryption
    .command('remove')
    .description('step 4: remove a key that nothing needs')
    .option('--id <id>', 'the key')
    .option('--now', 'do not wait for its refresh tokens and opaque tokens, which end')
    .action(async (flags: { id?: string; now?: boolean }) => {
      const id = await terminal.required(flags.id, '--id', 'Key id');
      await withKeys((service) => service.remove(id, flags.now));
      terminal.print({ id }, `Removed the key ${id}.`);
    });
}

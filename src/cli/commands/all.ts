import { addAccessKeyCommands } from './access-keys.command.js';
import { addBackupCommands } from './backup.command.js';
import { addClientCommands } from './clients.command.js';
import { addConfigCommands } from './config.command.js';
import { addDoctorCommand } from './doctor.command.js';
import { addFileCommands } from './files.command.js';
import { addHostCommands } from './hosts.command.js';
import { addImportCommand } from './import.command.js';
import { addKeyCommands } from './keys.command.js';
import { addMigrateCommands } from './migrate.command.js';
import { addProviderCommands } from './providers.command.js';
import { addRegionCommands } from './regions.command.js';
import { addResourceCommands } from './resources.command.js';
import { addServerCommands } from './serve.command.js';
import { addUserCommands } from './users.command.js';

/** In the order of the help. */
export const COMMANDS = [
  addServerCommands,
  addMigrateCommands,
  addClientCommands,
  addResourceCommands,
  addHostCommands,
  addUserCommands,
  addRegionCommands,
  addAccessKeyCommands,
  addProviderCommands,
  addKeyCommands,
  addFileCommands,
  addImportCommand,
  addConfigCommands,
  addBackupCommands,
  addDoctorCommand,
];

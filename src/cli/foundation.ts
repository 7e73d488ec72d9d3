import { readEnvironment } from '../platform/config/environment.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { Logger } from '../platform/logger.js';
import type { Foundation } from '../platform/platform.module.js';
import { SCHEMA } from '../schema.js';

/** Reads the settings and opens the database, for as long as `work` takes. */
export async function withFoundation<T>(work: (foundation: Foundation) => Promise<T>): Promise<T> {
  const settings = new Settings(readEnvironment());
  const logger = new Logger(settings.logLevel);
  const database = await Database.open(settings, SCHEMA, logger);
  try {
    return await work({ settings, logger, database });
  } finally {
    await database.close();
  }
}

import { getMetadataArgsStorage } from 'typeorm';
import { MIGRATIONS } from '../migrations/index.js';
// The database opens before Nest does, so `autoLoadEntities` would come too late. Loading the
// modules declares every entity that their `forFeature` names.
import './app.module.js';
import type { Schema } from './platform/database/database.js';

export const SCHEMA: Schema = {
  migrations: MIGRATIONS,
  entities: getMetadataArgsStorage().tables.map(({ target }) => target),
};

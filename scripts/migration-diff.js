// Prints the SQL that the migrations lack to match the entities, and exits with 1 if there is any.
// It migrates the database that the settings name, so give it one that you can spare.
import { withFoundation } from '../dist/src/cli/foundation.js';
import { Migrator } from '../dist/src/platform/database/migrator.js';

const { upQueries } = await withFoundation(async ({ database }) => {
  await new Migrator(database).up();
  return database.source.driver.createSchemaBuilder().log();
});

for (const { query } of upQueries) console.log(`${query};`);
if (upQueries.length > 0) process.exitCode = 1;
else console.error('The migrations match the entities.');

import type { MigrationInterface, QueryRunner } from 'typeorm';

const NARROWED = ['preferences:read', 'preferences:write'];

const SCOPES = {
  'preferences:read': 'Read your preferences',
  'preferences:write': 'Add to and change your preferences',
  agent_hints: 'Get short hints for an AI assistant, from the preferences that it may read',
};

const DOMAINS: [id: string, name: string, description: string][] = [
  ['music_preferences', 'Music', 'Genres, artists and listening habits'],
  ['food_profile', 'Food', 'Cuisines, dishes and dietary needs'],
  ['travel_profile', 'Travel', 'Destinations, budget and ways to travel'],
  ['coding_profile', 'Coding', 'Languages, tools and code style'],
];

/** Takes scopes from whatever was granted them, and deletes them. */
async function dropScopes(runner: QueryRunner, names: string[]): Promise<void> {
  for (const name of names) {
    for (const table of ['grants', 'consents', 'access_keys', 'device_codes']) {
      await runner.query(
        `UPDATE ${table} SET scopes = array_remove(scopes, $1) WHERE $1 = ANY(scopes)`,
        [name],
      );
    }
    await runner.query('UPDATE scopes SET implies = array_remove(implies, $1)', [name]);
    await runner.query('DELETE FROM scopes WHERE name = $1', [name]);
  }
  await runner.query('UPDATE scope_revision SET revision = revision + 1');
}

export class Preferences1797811200009 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE scopes ADD narrows text[] NOT NULL DEFAULT '{}', ADD narrows_to text;

      CREATE TABLE preference_domains (
        id             text PRIMARY KEY,
        name           text NOT NULL,
        description    text,
        schema         jsonb,
        schema_version integer NOT NULL,
        built_in       boolean NOT NULL
      );

      CREATE TABLE preference_atoms (
        id                 text PRIMARY KEY,
        user_id            text NOT NULL REFERENCES users ON DELETE CASCADE,
        domain_id          text NOT NULL REFERENCES preference_domains ON DELETE CASCADE,
        key                text NOT NULL,
        value              jsonb NOT NULL,
        confidence         double precision NOT NULL,
        source             text NOT NULL,
        written_by         text NOT NULL,
        client_id          text REFERENCES clients ON DELETE SET NULL,
        created_at         timestamptz NOT NULL,
        updated_at         timestamptz NOT NULL,
        suppressed_at      timestamptz,
        suppression_reason text,
        UNIQUE (user_id, domain_id, key)
      );
      CREATE INDEX ON preference_atoms (client_id);
    `);

    // An operator's own scope of such a name meant something else to those who approved it.
    await dropScopes(runner, [...Object.keys(SCOPES), ...DOMAINS.map(([id]) => id)]);
    const addScope = (name: string, description: string, narrows: string[], to: string | null) =>
      runner.query(
        `INSERT INTO scopes (name, description, claims, implies, built_in, narrows, narrows_to)
         VALUES ($1, $2, '{}', '{}', true, $3, $4)`,
        [name, description, narrows, to],
      );
    for (const [name, description] of Object.entries(SCOPES))
      await addScope(name, description, [], null);
    for (const [id, name, description] of DOMAINS) {
      await addScope(id, `Read your ${name.toLowerCase()} preferences`, NARROWED, name);
      await runner.query('INSERT INTO preference_domains VALUES ($1, $2, $3, NULL, 1, true)', [
        id,
        name,
        description,
      ]);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    const domains = await runner.manager.query<{ id: string }[]>(
      'SELECT id FROM preference_domains',
    );
    await dropScopes(runner, [...Object.keys(SCOPES), ...domains.map(({ id }) => id)]);
    await runner.query(`
      DROP TABLE preference_atoms, preference_domains;
      ALTER TABLE scopes DROP narrows, DROP narrows_to;
    `);
  }
}

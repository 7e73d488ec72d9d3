import type { MigrationInterface, QueryRunner } from 'typeorm';

export class SignInSteps1797811200018 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE required_actions (
        user_id text NOT NULL REFERENCES users ON DELETE CASCADE,
        action  text NOT NULL,
        PRIMARY KEY (user_id, action)
      );

      CREATE TABLE terms_acceptances (
        user_id     text NOT NULL REFERENCES users ON DELETE CASCADE,
        version     text NOT NULL,
        url         text NOT NULL,
        accepted_at timestamptz NOT NULL,
        PRIMARY KEY (user_id, version)
      );
      ALTER TABLE branding ADD terms_version text;

      ALTER TABLE sessions ADD connector text, ADD identity_id text,
                           ADD provider_id text, ADD provider_name text;
      ALTER TABLE grants ADD identity_id text;

      ALTER TABLE providers ADD second_factor_amr text[] NOT NULL DEFAULT '{}',
                            ADD second_factor_acr text[] NOT NULL DEFAULT '{}',
                            ADD authority jsonb;

      ALTER TABLE identities ADD former_source text NOT NULL DEFAULT '',
                             DROP CONSTRAINT identities_provider_id_subject_key,
                             ADD UNIQUE (provider_id, subject, former_source);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    // The older code would take a suspended link for one of the provider's present issuer.
    await runner.query(`
      DELETE FROM identities WHERE former_source <> '';
      ALTER TABLE identities DROP former_source, ADD UNIQUE (provider_id, subject);
      ALTER TABLE providers DROP second_factor_amr, DROP second_factor_acr, DROP authority;
      ALTER TABLE grants DROP identity_id;
      ALTER TABLE sessions DROP connector, DROP identity_id, DROP provider_id, DROP provider_name;
      ALTER TABLE branding DROP terms_version;
      DROP TABLE terms_acceptances, required_actions;
    `);
  }
}

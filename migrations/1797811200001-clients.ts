import type { MigrationInterface, QueryRunner } from 'typeorm';

const PROFILE =
  'name given_name middle_name family_name nickname preferred_username picture website gender birthdate locale zoneinfo updated_at';
const EMAIL = 'email email_verified';

const CLAIM_SCOPES: [name: string, description: string, claims: string][] = [
  ['openid', 'Know who you are, by your user name', 'preferred_username'],
  ['profile', 'See your name, picture and other profile details', PROFILE],
  ['email', 'See your e-mail address', EMAIL],
  ['address', 'See your postal address', 'address'],
  ['phone', 'See your phone number', 'phone_number phone_number_verified'],
  ['offline_access', 'Keep this access after you sign out', ''],
  ['groups', 'See which organisations and teams you are in', 'groups'],
  ['regions', 'See which regions you are in', 'regions region_ids region_ambassador'],
  ['roles', 'See your roles', 'roles'],
  ['permissions', 'See your permissions', 'permissions'],
  ['kyc', 'See whether your e-mail address, phone number and identity are verified', 'kyc'],
  ['profile:read', 'See your profile and e-mail address', `${PROFILE} ${EMAIL}`],
  ['user:email', 'See your e-mail address', EMAIL],
];

/** Each gives `read:` and `write:`, and writing includes reading. */
const CATEGORIES = {
  activitypub: 'your ActivityPub activities',
  admin: 'everything that you can administer',
  issue: 'issues, labels and milestones',
  misc: 'miscellaneous data',
  notification: 'your notifications',
  organization: 'your organisations and teams',
  package: 'your packages',
  repository: 'your repositories',
  user: 'your account',
};

export class Clients1797811200001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE scopes (
        name        text PRIMARY KEY,
        description text NOT NULL,
        claims      text[] NOT NULL,
        implies     text[] NOT NULL,
        built_in    boolean NOT NULL
      );

      CREATE TABLE scope_revision (
        revision integer PRIMARY KEY
      );
      INSERT INTO scope_revision VALUES (1);

      CREATE TABLE clients (
        id                        text PRIMARY KEY,
        uid                       uuid NOT NULL UNIQUE,
        name                      text NOT NULL,
        origin                    text NOT NULL,
        owner_id                  text REFERENCES users ON DELETE CASCADE,
        active                    boolean NOT NULL,
        secret_hash               bytea,
        redirect_uris             text[] NOT NULL,
        post_logout_redirect_uris text[] NOT NULL,
        backchannel_logout_uri    text,
        grant_types               text[] NOT NULL,
        scopes                    text[] NOT NULL,
        default_scopes            text[],
        require_pkce              boolean NOT NULL,
        allow_plain_pkce          boolean NOT NULL,
        skip_consent              boolean NOT NULL,
        resource_server           boolean NOT NULL,
        token_format              text NOT NULL,
        access_token_ttl          integer,
        id_token_ttl              integer,
        refresh_token_ttl         integer,
        code_ttl                  integer,
        required_regions          integer[] NOT NULL,
        required_groups           text[] NOT NULL,
        required_roles            text[] NOT NULL,
        required_kyc              text[] NOT NULL,
        registration_token_hash   bytea,
        registration_metadata     jsonb,
        created_at                timestamptz NOT NULL
      );
      CREATE INDEX ON clients (owner_id);

      CREATE TABLE client_roles (
        holder_id text REFERENCES clients ON DELETE CASCADE,
        role      text REFERENCES roles ON DELETE CASCADE,
        PRIMARY KEY (holder_id, role)
      );
      CREATE INDEX ON client_roles (role);

      CREATE TABLE registration_tokens (
        id         text PRIMARY KEY,
        token_hash bytea NOT NULL UNIQUE,
        uses_left  integer,
        expires_at timestamptz NOT NULL
      );
    `);

    const addScope = (name: string, description: string, claims: string, implies: string[]) =>
      runner.query(`INSERT INTO scopes VALUES ($1, $2, string_to_array($3, ' '), $4, true)`, [
        name,
        description,
        claims,
        implies,
      ]);
    for (const [name, description, claims] of CLAIM_SCOPES)
      await addScope(name, description, claims, []);
    for (const [category, things] of Object.entries(CATEGORIES)) {
      await addScope(`read:${category}`, `Read ${things}`, '', []);
      await addScope(`write:${category}`, `Read and change ${things}`, '', [`read:${category}`]);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      'DROP TABLE registration_tokens, client_roles, clients, scope_revision, scopes',
    );
  }
}

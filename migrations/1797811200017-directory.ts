import type { MigrationInterface, QueryRunner } from 'typeorm';

const GROUPS = `
  ALTER TABLE groups
    ADD id uuid NOT NULL DEFAULT gen_random_uuid(),
    ADD parent_id uuid,
    ADD lineage uuid[],
    ADD rule text,
    ADD self_service boolean NOT NULL DEFAULT false,
    ADD unapplied uuid;
  ALTER TABLE groups ALTER id DROP DEFAULT;
  UPDATE groups g SET parent_id = p.id FROM groups p WHERE p.name = g.organisation;
  UPDATE groups SET lineage = array_remove(ARRAY[parent_id, id], NULL);

  ALTER TABLE group_members RENAME TO named_members;
  ALTER TABLE group_roles RENAME TO named_roles;
  ALTER INDEX group_members_pkey RENAME TO named_members_pkey;
  ALTER INDEX group_roles_pkey RENAME TO named_roles_pkey;
  ALTER TABLE named_members DROP CONSTRAINT group_members_user_id_fkey;
  ALTER TABLE named_roles DROP CONSTRAINT group_roles_role_fkey;
  DROP INDEX group_roles_role_idx;
  ALTER TABLE groups DROP organisation;
  ALTER TABLE groups DROP CONSTRAINT groups_pkey CASCADE;
  ALTER TABLE groups ADD PRIMARY KEY (id), ALTER lineage SET NOT NULL;
  ALTER TABLE groups ADD FOREIGN KEY (parent_id) REFERENCES groups ON DELETE CASCADE;
  CREATE INDEX ON groups (parent_id);
  CREATE INDEX groups_lineage ON groups USING gin (lineage);
  CREATE INDEX groups_with_rules ON groups (id) WHERE rule IS NOT NULL;

  CREATE TABLE group_roles (
    holder_id uuid REFERENCES groups ON DELETE CASCADE,
    role      text REFERENCES roles ON DELETE CASCADE,
    PRIMARY KEY (holder_id, role)
  );
  CREATE INDEX ON group_roles (role);
  INSERT INTO group_roles SELECT g.id, role FROM named_roles JOIN groups g ON g.name = holder_id;

  CREATE TABLE group_members (
    user_id    text REFERENCES users ON DELETE CASCADE,
    group_id   uuid REFERENCES groups ON DELETE CASCADE,
    source     text DEFAULT 'direct',
    expires_at timestamptz,
    PRIMARY KEY (user_id, group_id, source)
  );
  CREATE INDEX ON group_members (group_id);
  CREATE INDEX group_members_ends ON group_members (expires_at) WHERE expires_at IS NOT NULL;
  INSERT INTO group_members (user_id, group_id, source)
    SELECT DISTINCT m.user_id, g.id, coalesce('provider:' || i.provider_id, 'direct')
    FROM named_members m
    JOIN groups g ON g.name = m.group_name
    LEFT JOIN identities i ON i.user_id = m.user_id AND m.group_name = ANY(i.mapped_groups);
  DROP TABLE named_members, named_roles;

  CREATE TABLE group_managers (
    group_id uuid REFERENCES groups ON DELETE CASCADE,
    user_id  text REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (group_id, user_id)
  );
  CREATE INDEX ON group_managers (user_id);`;

const ROLES = `
  ALTER TABLE user_roles ADD source text NOT NULL DEFAULT 'direct', ADD expires_at timestamptz;
  UPDATE user_roles r SET source = 'provider:' || i.provider_id
    FROM identities i WHERE i.user_id = r.holder_id AND r.role = ANY(i.mapped_roles);
  ALTER TABLE user_roles DROP CONSTRAINT user_roles_pkey, ADD PRIMARY KEY (holder_id, role, source);
  CREATE INDEX user_roles_ends ON user_roles (expires_at) WHERE expires_at IS NOT NULL;
  ALTER TABLE identities DROP mapped_roles, DROP mapped_groups;`;

const ATTRIBUTES = `
  CREATE TABLE attributes (
    name           text PRIMARY KEY,
    type           text NOT NULL,
    label          text,
    user_access    text NOT NULL,
    required       boolean NOT NULL,
    allowed_values text[] NOT NULL,
    "unique"       boolean NOT NULL
  );
  CREATE TABLE attribute_keys (
    name    text REFERENCES attributes ON DELETE CASCADE,
    key     text,
    user_id text NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (name, key)
  );
  CREATE INDEX ON attribute_keys (user_id);

  ALTER TABLE users
    ADD attributes jsonb NOT NULL DEFAULT '{}',
    ADD attribute_sources jsonb NOT NULL DEFAULT '{}',
    ADD expires_at timestamptz;
  CREATE INDEX users_ends ON users (expires_at) WHERE expires_at IS NOT NULL AND NOT disabled;
  CREATE INDEX users_attributes ON users USING gin (attributes jsonb_path_ops)
    WHERE attributes <> '{}';
  DO $$ BEGIN
    CREATE INDEX users_attribute_search ON users
      USING gin ((jsonb_path_query_array(attributes, '$.*')::text) gin_trgm_ops)
      WHERE attributes <> '{}';
  EXCEPTION WHEN undefined_object THEN NULL;
  END $$;`;

// Version 1 has no ends, so what has one is left out, and an account with one is disabled.
const BACK = `
  UPDATE users SET disabled = true WHERE expires_at IS NOT NULL;
  ALTER TABLE users DROP attributes, DROP attribute_sources, DROP expires_at;
  DROP TABLE attribute_keys, attributes, group_managers;

  DELETE FROM user_roles WHERE expires_at IS NOT NULL;
  DELETE FROM group_members WHERE expires_at IS NOT NULL OR source = 'rule';
  DELETE FROM user_roles r USING user_roles o
    WHERE (o.holder_id, o.role) = (r.holder_id, r.role) AND o.source < r.source;
  DELETE FROM group_members m USING group_members o
    WHERE (o.user_id, o.group_id) = (m.user_id, m.group_id) AND o.source < m.source;
  ALTER TABLE identities ADD mapped_roles text[], ADD mapped_groups text[];
  UPDATE identities i SET
    mapped_roles = ARRAY(SELECT role FROM user_roles
                         WHERE holder_id = i.user_id AND source = 'provider:' || provider_id),
    mapped_groups = ARRAY(SELECT name FROM group_members m JOIN groups g ON g.id = group_id
                          WHERE m.user_id = i.user_id AND source = 'provider:' || provider_id);
  ALTER TABLE identities ALTER mapped_roles SET NOT NULL, ALTER mapped_groups SET NOT NULL;
  ALTER TABLE user_roles DROP source, DROP expires_at, ADD PRIMARY KEY (holder_id, role);

  ALTER TABLE groups ADD organisation text;
  UPDATE groups g SET organisation = p.name FROM groups p WHERE p.id = g.parent_id;
  ALTER TABLE group_members ADD group_name text;
  UPDATE group_members SET group_name = g.name FROM groups g WHERE g.id = group_id;
  ALTER TABLE group_members DROP group_id, DROP source, DROP expires_at;
  ALTER TABLE group_roles DROP CONSTRAINT group_roles_holder_id_fkey, ALTER holder_id TYPE text;
  UPDATE group_roles SET holder_id = g.name FROM groups g WHERE g.id::text = holder_id;
  ALTER TABLE groups DROP parent_id;
  ALTER TABLE groups DROP id, DROP lineage, DROP rule, DROP self_service, DROP unapplied;
  ALTER TABLE groups ADD PRIMARY KEY (name);
  ALTER TABLE groups ADD FOREIGN KEY (organisation) REFERENCES groups ON DELETE CASCADE;
  CREATE INDEX ON groups (organisation);
  ALTER TABLE group_roles ADD FOREIGN KEY (holder_id) REFERENCES groups ON DELETE CASCADE;
  ALTER TABLE group_members
    ADD PRIMARY KEY (user_id, group_name),
    ADD FOREIGN KEY (group_name) REFERENCES groups ON DELETE CASCADE;
  CREATE INDEX ON group_members (group_name);`;

export class Directory1797811200017 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [GROUPS, ROLES, ATTRIBUTES]) await runner.query(sql);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(BACK);
  }
}

export const PEER_TABLE = `
  CREATE TABLE oidc (
    model text, id text, payload jsonb NOT NULL, grant_id text, uid text, expires_at timestamptz,
    PRIMARY KEY (model, id)
  );
  CREATE INDEX ON oidc (grant_id) WHERE grant_id IS NOT NULL;
  CREATE INDEX ON oidc (uid) WHERE uid IS NOT NULL`;

const STATEMENTS = {
  upsert: `
    INSERT INTO oidc VALUES ($1, $2, $3, $4, $5, now() + make_interval(secs => $6))
    ON CONFLICT (model, id) DO UPDATE SET payload = excluded.payload, expires_at = excluded.expires_at`,
  find: 'SELECT payload FROM oidc WHERE model = $1 AND id = $2',
  findByUid: 'SELECT payload FROM oidc WHERE model = $1 AND uid = $2',
  consume: `
    UPDATE oidc SET payload = payload || jsonb_build_object('consumed', floor(date_part('epoch', now())))
    WHERE model = $1 AND id = $2`,
  destroy: 'DELETE FROM oidc WHERE model = $1 AND id = $2',
  revokeByGrantId: 'DELETE FROM oidc WHERE model = $1 AND grant_id = $2',
};

/** Storage for `oidc-provider`: one prepared statement for each call. */
export function adapterOn(pool) {
  return (model) => {
    const run = async (name, ...values) =>
      (await pool.query({ name, text: STATEMENTS[name], values: [model, ...values] })).rows[0]
        ?.payload;
    return {
      ...Object.fromEntries(Object.keys(STATEMENTS).map((name) => [name, (id) => run(name, id)])),
      upsert: (id, payload, seconds) =>
        run('upsert', id, payload, payload.grantId, payload.uid, seconds),
    };
  };
}

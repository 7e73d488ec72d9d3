import { setTimeout as sleep } from 'node:timers/promises';
import { during, keepBusy, median } from '../kit/load.js';
import { memoryOf } from '../kit/processes.js';
import { figure, heading, table, verdict } from '../kit/report.js';
import { Postern } from '../servers/postern.js';

const LIFETIMES = {
  POSTERN_ACCESS_TOKEN_TTL: '10s',
  POSTERN_ID_TOKEN_TTL: '10s',
  POSTERN_CODE_TTL: '10s',
  POSTERN_REFRESH_TOKEN_TTL: '20s',
  POSTERN_REFRESH_REUSE_WINDOW: '5s',
};

/** Each connection makes a visit this often, so that the load is the same in every minute. */
const VISIT_MS = 200;

/** A table that is swept once a minute swings by this much. */
const FLAT = 1.15;

async function sample(postern) {
  const tables = await postern.sql(`
    SELECT oid::regclass::text AS name, pg_total_relation_size(oid)::float8 AS bytes FROM pg_class
    WHERE relkind = 'r' AND relnamespace::regnamespace::text IN ('public', 'pgboss') AND relname <> 'audit_events'`);
  const counts = tables.map(({ name }) => `(SELECT count(*) FROM ${name})`).join(' + ');
  const [{ rows }] = await postern.sql(`SELECT (${counts})::int AS rows`);
  const megabytes = tables.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6;
  return { memory: memoryOf(postern.pid).now, rows, megabytes };
}

export async function soak(postgres, { minutes }) {
  heading(`A soak of ${minutes} minutes, with tokens that last 10 and 20 seconds`);
  const postern = await (await Postern.filled(postgres, { users: 1000, env: LIFETIMES })).start();
  const work = await postern.workloads();

  // One user goes through all five workloads, and then the app revokes the access token.
  const visit = () =>
    work.asNextUser(async (user) => {
      const pace = sleep(VISIT_MS);
      for (const step of ['signInAs', 'userinfoAs', 'refreshAs', 'introspectAs'])
        await work[step](user);
      await work.clientCredentials();
      const form = { token: user.tokens.access_token };
      const { status } = await postern.send('/oauth/revoke', { form, headers: postern.app });
      if (status !== 200) throw new Error(`A revocation answered ${status}.`);
      await pace;
    });

  const samples = [];
  for (let minute = 1; minute <= minutes; minute++) {
    const { length } = await keepBusy(visit, during(60));
    samples.push({ minute, visits: length, ...(await sample(postern)) });
  }
  await postern.stop();

  table(
    samples.map(({ minute, visits, memory, rows, megabytes }) => ({
      Minute: minute,
      Requests: figure(visits * 7),
      'Server MB': figure(memory),
      'Rows, but for the audit log': figure(rows),
      'Their MB': figure(megabytes, 1),
    })),
  );
  // Revoked tokens are kept for five minutes past their end, so the tables level off only then.
  const settled = samples.slice(6);
  if (settled.length < 4) return console.log('A verdict needs ten minutes.');
  const [early, late] = [settled.slice(0, settled.length / 2), settled.slice(settled.length / 2)];
  for (const [key, label] of [
    ['memory', 'Memory'],
    ['rows', 'Rows'],
    ['megabytes', 'Table size'],
  ]) {
    const ratio = median(late.map((one) => one[key])) / median(early.map((one) => one[key]));
    console.log(
      `${label}, late against early after minute 6: ${figure(100 * (ratio - 1), 1)}%. Flat: ${verdict(ratio < FLAT)}.`,
    );
  }
}

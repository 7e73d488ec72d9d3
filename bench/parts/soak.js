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

// Revoked tokens are kept for five minutes past their end, so the tables level off only then.
const VERDICTS = [
  { key: 'memory', label: 'Memory', from: 2, percent: 0.5 },
  { key: 'rows', label: 'Rows', from: 7, percent: 1 },
  { key: 'megabytes', label: 'Table size', from: 7, percent: 1 },
];

/** The slope of the least-squares line, in percent of the median. */
function growthOf(values) {
  const offsets = values.map((_, index) => index - (values.length - 1) / 2);
  const sum = (terms) => terms.reduce((total, term) => total + term, 0);
  const slope =
    sum(offsets.map((offset, index) => offset * values[index])) /
    sum(offsets.map((offset) => offset ** 2));
  return (100 * slope) / median(values);
}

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
  if (samples.length < 10) return console.log('A verdict needs ten minutes.');
  for (const { key, label, from, percent } of VERDICTS) {
    const growth = growthOf(samples.slice(from - 1).map((one) => one[key]));
    console.log(
      `${label} from minute ${from}: ${figure(growth, 1)}% a minute. Under ${percent}%: ${verdict(growth < percent)}.`,
    );
  }
}

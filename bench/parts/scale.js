import { alternate, measure } from '../kit/load.js';
import { figure, heading, table, verdict } from '../kit/report.js';
import { sqlTap } from '../kit/sql-tap.js';
import { Postern } from '../servers/postern.js';
import { chosenWorkloads, WORKLOADS } from '../workloads.js';

const SIZES = [100_000, 1_000_000];
const GOAL = 20;
const GROUPS = 1000;

/** An admin looks for one user after the other, by what `textOf` gives. */
function searches({ send, users }, textOf) {
  const headers = { cookie: users[0].cookie };
  let count = 0;
  return async () => {
    const user = users[count++ % users.length];
    const reply = await send(`/api/admin/users?search=${encodeURIComponent(textOf(user))}`, {
      headers,
    });
    if (reply.status !== 200 || !reply.text.includes(user.id))
      throw new Error(`A search failed: ${reply.status}`);
  };
}

const SEARCHES = [
  { name: 'User search, by address', textOf: ({ email }) => email },
  {
    name: 'User search, by part of a name',
    textOf: ({ username }) => username.replace(/^.|\d+$/g, ''),
  },
];

async function growth(postgres, options) {
  const servers = [];
  for (const users of SIZES) {
    const postern = await Postern.filled(postgres, { users });
    await postern.sql(`INSERT INTO user_roles (holder_id, role) VALUES ($1, 'admin')`, [
      postern.users[0].id,
    ]);
    servers.push({ postern: await postern.start(), work: await postern.workloads() });
  }

  const rows = [];
  for (const { name, key, textOf } of [...chosenWorkloads(options), ...SEARCHES]) {
    const turns = servers.map(({ postern, work }) => {
      const one = key ? work[key] : searches(postern, textOf);
      return () => measure(one, options.seconds, postern, postgres);
    });
    await alternate(turns, 1);
    const [small, large] = await alternate(turns, options.rounds);
    const percent = 100 * (large.cpu / small.cpu - 1);
    rows.push({
      Work: name,
      [`CPU µs at ${figure(SIZES[0])}`]: figure(small.cpu),
      [`At ${figure(SIZES[1])}`]: figure(large.cpu),
      Growth: `${figure(percent)}%`,
      Goal: `${GOAL}%: ${verdict(percent < GOAL)}`,
    });
  }
  table(rows);
  const [sizes] = await servers[1].postern.sql(`
    SELECT pg_total_relation_size('users') + pg_total_relation_size('user_roles') AS users,
           pg_total_relation_size('grants') / (SELECT count(*) FROM grants) AS grant`);
  console.log(
    `With their indexes, a user takes ${figure(sizes.users / SIZES[1])} bytes and a grant ${sizes.grant}.\n`,
  );
  for (const { postern } of servers) await postern.stop();
}

/** With the scope `groups`, so that they are read. */
async function manyGroups(postgres) {
  const postern = await Postern.filled(postgres, { users: 2 });
  await postern.sql(`UPDATE scopes SET claims = claims || '{groups,roles}' WHERE name = 'profile'`);
  await postern.sql(
    `WITH made AS (
       INSERT INTO groups (name, name_key) SELECT 'g' || n, 'g' || n FROM generate_series(1, ${GROUPS}) n RETURNING name
     ) INSERT INTO group_members (user_id, group_name) SELECT $1, name FROM made`,
    [postern.users[1].id],
  );
  const tap = await sqlTap(postern.url);
  const work = await (await postern.start(tap.url)).workloads();
  const rows = [];
  for (const { key, name } of WORKLOADS.slice(1)) {
    const trips = [];
    for (const user of postern.users) {
      work.idle = [user];
      trips.push(await tap.tripsOf(work[key]));
    }
    rows.push({
      Work: name,
      'SQL trips with no group': trips[0],
      [`With ${figure(GROUPS)}`]: trips[1],
      Goal: `no more: ${verdict(trips[1] <= trips[0])}`,
    });
  }
  table(rows);
  await postern.stop();
  tap.close();
}

export async function scale(postgres, options) {
  heading('Growth with the number of users and grants, of whom 1,000 are active');
  await growth(postgres, options);
  await manyGroups(postgres);
}

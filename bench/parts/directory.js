import { setTimeout as pause } from 'node:timers/promises';
import { deepGroupsSql } from '../kit/deep-groups.js';
import { median } from '../kit/load.js';
import { figure, heading, table, verdict } from '../kit/report.js';
import { sqlTap } from '../kit/sql-tap.js';
import { Postern } from '../servers/postern.js';
import { WORKLOADS } from '../workloads.js';

const GROUPS = 1000;
const DEPTH = 5;
const USERS = 100_000;
const GOAL_SECONDS = 30;

/** With the scope `groups`, so that they are read. */
async function manyGroups(postgres) {
  const postern = await Postern.filled(postgres, { users: 2 });
  await postern.sql(`UPDATE scopes SET claims = claims || '{groups,roles}' WHERE name = 'profile'`);
  await postern.sql(deepGroupsSql(GROUPS, DEPTH), [postern.users[1].id]);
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
      [`With ${figure(GROUPS)}, ${DEPTH} levels deep`]: trips[1],
      Goal: `no more: ${verdict(trips[1] <= trips[0])}`,
    });
  }
  table(rows);
  await postern.stop();
  tap.close();
}

/** Every user meets the rule, so each gets a row and an entry in the audit log. */
async function newRule(postgres) {
  const postern = await Postern.filled(postgres, { users: USERS });
  const [admin] = postern.users;
  await postern.run('attributes', 'add', '--name=department', '--type=string').json();
  await postern.sql(`UPDATE users SET attributes = '{"department": "Sales"}'`);
  await postern.sql(`INSERT INTO user_roles (holder_id, role) VALUES ($1, 'admin')`, [admin.id]);
  await postern.sql('VACUUM ANALYZE');
  const work = await (await postern.start()).workloads();

  const began = performance.now();
  const saving = fetch(`http://localhost:${postern.port}/api/admin/groups`, {
    method: 'POST',
    headers: {
      cookie: admin.cookie,
      origin: `http://localhost:${postern.port}`,
      'content-type': 'application/json',
    },
    body: JSON.stringify({ name: 'Sales', rule: 'user.attributes.department == "Sales"' }),
  }).then(async (reply) => {
    if (!reply.ok) throw new Error(`The rule was refused: ${await reply.text()}`);
    while ((await postern.sql('SELECT FROM groups WHERE unapplied IS NOT NULL')).length > 0)
      await pause(100);
    return (performance.now() - began) / 1000;
  });
  const waits = [];
  while ((await Promise.race([saving, pause(10)])) === undefined) {
    const asked = performance.now();
    await work.signIn();
    waits.push(performance.now() - asked);
  }
  const seconds = await saving;
  const [{ members }] = await postern.sql('SELECT count(*)::int AS members FROM group_members');
  table([
    {
      'Members by a new rule': figure(members),
      Seconds: figure(seconds, 1),
      'Sign-ins meanwhile': figure(waits.length),
      'Median ms': figure(median(waits)),
      'Slowest ms': figure(Math.max(...waits)),
      Goal: `${GOAL_SECONDS} s: ${verdict(members === USERS && seconds < GOAL_SECONDS)}`,
    },
  ]);
  await postern.stop();
}

export async function directory(postgres) {
  heading('Deep groups, and a new rule');
  await manyGroups(postgres);
  await newRule(postgres);
}

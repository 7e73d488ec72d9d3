import { setTimeout as sleep } from 'node:timers/promises';
import { during, keepBusy, median } from '../kit/load.js';
import { memoryOf } from '../kit/processes.js';
import { figure, heading, table, verdict } from '../kit/report.js';
import { Postern } from '../servers/postern.js';
import { WORKLOADS } from '../workloads.js';
import { passwordSignIns } from './passwords.js';

const IDLE_SECONDS = 15;

async function secondsUntilReady(postern) {
  const start = performance.now();
  await postern.start();
  const { status } = await postern.send('/health/ready');
  if (status !== 200) throw new Error(`The readiness probe answered ${status}.`);
  return (performance.now() - start) / 1000;
}

export async function footprint(postgres, { seconds, rounds }) {
  heading('Start and memory, PostgreSQL apart');
  const postern = await Postern.filled(postgres);
  const starts = [];
  for (let round = 0; round < rounds; round++) {
    if (round > 0) await postern.stop();
    starts.push(await secondsUntilReady(postern));
  }
  await sleep(IDLE_SECONDS * 1000);
  const idle = memoryOf(postern.pid).now;

  const work = await postern.workloads();
  for (const { key } of WORKLOADS) await keepBusy(work[key], during(seconds));
  const loaded = memoryOf(postern.pid).peak;
  await keepBusy(await passwordSignIns(postern), during(seconds));
  const hashing = memoryOf(postern.pid).peak;
  await postern.stop();

  const row = (What, value, goal, unit, digits) => ({
    What,
    Measured: `${figure(value, digits)} ${unit}`,
    Goal: `${goal} ${unit}: ${verdict(value < goal)}`,
  });
  table([
    row('Ready, from the start of the process', median(starts), 2, 's', 2),
    row(`Idle, ${IDLE_SECONDS} s later`, idle, 150, 'MB'),
    row('Peak over the five workloads', loaded, 250, 'MB'),
    row('Peak with password sign-ins after them', hashing, 250, 'MB'),
  ]);
}

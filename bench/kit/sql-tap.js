import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const READY_FOR_QUERY = 'Z'.charCodeAt(0);

/** Stands between a server and PostgreSQL, and counts round trips: each ends in ReadyForQuery. */
export async function sqlTap(databaseUrl) {
  const url = new URL(databaseUrl);
  const [directory, port] = [url.searchParams.get('host'), Number(url.port || 5432)];
  const target = directory
    ? { path: `${directory}/.s.PGSQL.${port}` }
    : { host: url.hostname, port };
  const tap = { trips: 0 };

  const server = createServer({ noDelay: true }, (client) => {
    const database = connect({ ...target, noDelay: true });
    let pending = Buffer.alloc(0);
    database.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      // A message is its type, and its length with those four bytes.
      while (pending.length >= 5 && pending.length > pending.readInt32BE(1)) {
        if (pending[0] === READY_FOR_QUERY) tap.trips++;
        pending = pending.subarray(1 + pending.readInt32BE(1));
      }
    });
    client.on('error', () => database.destroy()).pipe(database);
    database.on('error', () => client.destroy()).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  url.host = `127.0.0.1:${server.address().port}`;
  url.search = '';
  return Object.assign(tap, {
    url: url.href,
    close: () => server.close(),
    /** The least of some tries, since a background job may add a trip to any one of them. */
    async tripsOf(work, tries = 5) {
      let least = Infinity;
      for (let count = 0; count < tries; count++) {
        const before = tap.trips;
        await work(count);
        least = Math.min(least, tap.trips - before);
      }
      return least;
    },
  });
}

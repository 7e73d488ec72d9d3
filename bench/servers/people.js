/** How many of a database's users are active in a benchmark. */
export const ACTIVE_USERS = 1000;

const SYLLABLES =
  'an be chi da el fo gra ha is jo ka li mar no ol pe qui ra su ta ul vi wen xa yo zu'.split(' ');

/** SQL for a made-up word of three syllables, the same for each `n` and `salt`. */
function word(salt) {
  const syllable = (index) =>
    `('{${SYLLABLES.join()}}'::text[])[1 + abs(hashint8(n * 7 + ${salt + index})::bigint) % ${SYLLABLES.length}]`;
  return [0, 1, 2].map(syllable).join(' || ');
}

/** SQL for `$1` users with an id, a user name, an address and a name. */
export const PEOPLE = `
  SELECT n, md5('user' || n)::uuid::text AS id, given || '.' || family || n AS username,
         given || '.' || family || n || '@example.com' AS email, initcap(given || ' ' || family) AS name
  FROM generate_series(1, $1::bigint) n, LATERAL (SELECT ${word(0)} AS given, ${word(3)} AS family) names`;

// Some libraries do costly work on loading for things that Postern never uses: they have Node load
// its fetch and its calendars. Each edit keeps the library's behaviour on Node. One that no longer
// matches after an update does nothing, and Postern is only slower.
const EDITS = [
  {
    file: '@nestjs/common/services/utils/redact.util.js',
    from: /const ENTRY_LIST_TYPES = (\[[^\]]*\]);/,
    to: 'const ENTRY_LIST_TYPES = { find: (fits) => $1.find(fits) };',
  },
  {
    file: '@nestjs/common/services/utils/format-log-timestamp.util.js',
    from: /const dateTimeFormatter = (new Intl[^;]*);/,
    to: 'const dateTimeFormatter = { format: (time) => $1.format(time) };',
  },
  // An entry in a WeakMap keeps its whole request until a full collection, which doubles its cost.
  {
    file: '@nestjs/core/router/router-execution-context.js',
    from: 'const lateHandlerStreams = new WeakMap();',
    to: 'const lateHandlerStreams = { get: (list) => list.late, set: (list, late) => (list.late = late) };',
  },
  { file: 'pg/lib/stream.js', from: 'if (isCloudflareRuntime())', to: 'if (false)' },
];

export function withoutNeedlessWork(path, source) {
  const edit = EDITS.find(({ file }) => path.endsWith(`/node_modules/${file}`));
  return edit ? source.replace(edit.from, edit.to) : source;
}

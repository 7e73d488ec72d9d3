const ESCAPE_OR_CLASS = /\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\\\]])*\]/gs;

/** Whether a repeated group holds a repetition itself, as in `(a+)+`. */
function nestsRepetition(pattern: string): boolean {
  const bare = pattern.replace(ESCAPE_OR_CLASS, 'x');
  const starts: number[] = [];
  for (const { 0: bracket, index } of bare.matchAll(/[()]/g)) {
    if (bracket === '(') starts.push(index);
    else if (
      /[*+]|,\d*\}/.test(bare.slice(starts.pop(), index)) &&
      /[*+{]/.test(bare[index + 1] ?? '')
    )
      return true;
  }
  return false;
}

/** Compiles a schema's pattern, but not the usual kind that takes exponential time. */
export function safePattern(pattern: string, flags: string): RegExp {
  const compiled = new RegExp(pattern, flags);
  if (!nestsRepetition(pattern)) return compiled;
  throw new Error(
    `the pattern ${pattern} repeats a group that holds a repetition, which can be very slow`,
  );
}

const TEXT_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return null;
  }
}

/**
 * What is typed is JSON if it can be, and text otherwise. `null` is text, or saving would erase.
 * So is a number that would come back differently: `3.10`, `12E4` or a long card number.
 */
export function fromTyped(typed: string): unknown {
  if (parsed(typed) === null) return typed.trim();
  const keepsSpelling = (token: string) => token.startsWith('"') || String(Number(token)) === token;
  return parsed(
    typed.replace(TEXT_OR_NUMBER, (token) => (keepsSpelling(token) ? token : `"${token}"`)),
  );
}

/** Every way to read it, the likeliest first. A domain's schema may want `3.10` as a number, or `42` as text. */
export function readingsOf(typed: string): unknown[] {
  return [fromTyped(typed), parsed(typed) ?? typed.trim(), typed.trim()];
}

/** The line that `fromTyped` reads as this very value. */
export function toTyped(value: unknown): string {
  const isPlain =
    typeof value === 'string' && /^\P{Cc}+$/u.test(value) && fromTyped(value) === value;
  return isPlain ? value : JSON.stringify(value);
}

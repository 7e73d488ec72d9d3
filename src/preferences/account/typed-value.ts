/** What is typed is JSON if it can be, and text otherwise. `null` is text, or saving would erase. */
export function fromTyped(typed: string): unknown {
  try {
    const value: unknown = JSON.parse(typed);
    // As a number, a long card or customer number would lose its last digits.
    const isRounded = /^-?\d+$/.test(typed.trim()) && String(value) !== typed.trim();
    return value === null || isRounded ? typed.trim() : value;
  } catch {
    return typed.trim();
  }
}

/** The line that `fromTyped` reads as this very value. */
export function toTyped(value: unknown): string {
  const isPlain =
    typeof value === 'string' && /^\P{Cc}+$/u.test(value) && fromTyped(value) === value;
  return isPlain ? value : JSON.stringify(value);
}

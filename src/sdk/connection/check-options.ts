export interface OptionRule {
  expected: string;
  accepts(value: unknown): boolean;
}

/** Every option has a rule, or this does not compile. */
export type OptionRules<Options> = Record<keyof Options, OptionRule>;

export const FLAG: OptionRule = {
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
};

export const TEXT: OptionRule = {
  expected: 'a string that is not empty',
  accepts: (value) => typeof value === 'string' && value !== '',
};

export const FUNCTION: OptionRule = {
  expected: 'a function',
  accepts: (value) => typeof value === 'function',
};

export function matching(pattern: RegExp, expected: string): OptionRule {
  return { expected, accepts: (value) => typeof value === 'string' && pattern.test(value) };
}

/** RFC 6749 §3.3. */
export const SCOPE = matching(/^[!#-[\]-~]+$/, 'a scope name');

export function oneOf(values: readonly unknown[]): OptionRule {
  return { expected: `one of ${values.join(', ')}`, accepts: (value) => values.includes(value) };
}

export function listOf(item: OptionRule): OptionRule {
  return {
    expected: `an array in which each item is ${item.expected}`,
    accepts: (value) => Array.isArray(value) && value.every((each) => item.accepts(each)),
  };
}

export function secondsUpTo(most: number): OptionRule {
  return {
    expected: `a whole number of seconds from 1 to ${most}`,
    accepts: (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most,
  };
}

/** Fails at set-up: a misspelt option would otherwise leave a route open. */
export function checkOptions(options: unknown, rules: Record<string, OptionRule>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new TypeError('The options must be an object.');
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!rule)
      throw new TypeError(`There is no option "${name}". Use: ${Object.keys(rules).join(', ')}.`);
    if (value !== undefined && !rule.accepts(value))
      throw new TypeError(`The option "${name}" must be ${rule.expected}.`);
  }
}

/** What a setting must be: words for the error message, and the test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];
export type Shape = Readonly<Record<string, Rule>>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const hasKind = (value: unknown, kind: string): boolean => isRecord(value) && value.kind === kind;

export const ANY: Rule = ['anything', () => true];
export const TEXT: Rule = ['a string', (value) => typeof value === 'string'];
export const SWITCH: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const RECORD: Rule = ['an object', isRecord];
export const INTEGER: Rule = ['an integer', Number.isInteger];

export function oneOf(...choices: readonly unknown[]): Rule {
  return [`one of ${choices.join(', ')}`, (value) => choices.includes(value)];
}

export function either(...rules: readonly Rule[]): Rule {
  return [
    rules.map(([expected]) => expected).join(', or '),
    (value) => rules.some(([, test]) => test(value)),
  ];
}

export function listOf(items: string, [, test]: Rule): Rule {
  return [`a list of ${items}`, (value) => Array.isArray(value) && value.every(test)];
}

export const WORDS = listOf('strings', TEXT);

/** Says what is wrong with the first setting that is unknown or of the wrong type. */
export function findMistake(settings: unknown, shape: Shape): string | undefined {
  if (!isRecord(settings)) return `expected an object of settings, not ${show(settings)}`;
  for (const [key, value] of Object.entries(settings)) {
    const rule = Object.hasOwn(shape, key) ? shape[key] : undefined;
    if (!rule) {
      const known = Object.keys(shape).filter((name) => name !== 'kind' && name !== 'origin');
      return `there is no setting "${key}"; the settings are ${known.join(', ')}`;
    }
    if (value !== undefined && !rule[1](value)) return `"${key}" must be ${rule[0]}, not ${show(value)}`;
  }
  return undefined;
}

/** Refuses the bad options of a call at once, so that none is silently ignored. */
export function checkOptions(caller: string, options: unknown, shape: Shape): void {
  const mistake = findMistake(options, shape);
  if (mistake) throw new TypeError(`${caller}: ${mistake}`);
}

export function show(value: unknown): string {
  return process.getBuiltinModule('node:util').inspect(value, { depth: 0, breakLength: Infinity });
}

import { OptionError } from '../errors.ts';
import { fs, util } from '../system/builtins.ts';
import { nearest } from './nearest.ts';
import { escapeControl } from './quote.ts';

/** Throws an OptionError, which begins with `name`, unless the value is acceptable. */
export type Rule = (value: unknown, name: string) => void;

/** One rule for each option, so that none can be accepted unchecked. */
export type Rules<Options> = { readonly [Key in keyof Options]-?: Rule };

/** Makes a misspelt option, or an array of arguments, a type error even where the options' own type is inferred. */
export type Exactly<Given, Known> = Given & {
  readonly [Key in Exclude<keyof Given, keyof Known>]: never;
} & { readonly length?: never };

/** Checks an options object, or with `owner` the object that is the value of that option. Undefined means absent. */
export function checkOptions(options: unknown, rules: Readonly<Record<string, Rule>>, owner?: string): void {
  if (!isRecord(options)) {
    const hint = Array.isArray(options) && !owner ? ". Arguments belong in the command: ['ls', '-l']" : '';
    refuse(owner ?? 'The options', 'an object', options, hint);
  }
  for (const key in options) {
    if (!Object.hasOwn(rules, key)) {
      const problem = owner ? `${owner} has an unknown key` : 'Unknown option';
      throw new OptionError(`${problem} ${describe(key)}${suggest(key, Object.keys(rules))}`);
    }
    if (options[key] !== undefined) rules[key]?.(options[key], owner ? `${owner}.${key}` : `Option ${key}`);
  }
}

export function refuse(name: string, expected: string, value: unknown, hint = ''): never {
  throw new OptionError(`${name} must be ${expected}, not ${describe(value)}${hint}`);
}

/** `. Did you mean …?`, or nothing if no candidate is close. */
export function suggest(given: unknown, candidates: readonly string[]): string {
  const match = typeof given === 'string' ? nearest(given, candidates) : undefined;
  return match === undefined ? '' : `. Did you mean '${match}'?`;
}

export function describe(value: unknown): string {
  const limits = { depth: 0, maxStringLength: 80, maxArrayLength: 5, breakLength: Infinity };
  const isInstance = isRecord(value) && value.constructor !== Object && value.constructor !== undefined;
  return escapeControl(util.inspect(value, isInstance ? { ...limits, depth: -1 } : limits));
}

/** An object whose properties are its content, unlike an array, a Map or a promise. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A rule from a test and the words for what passes it. */
export function rule(expected: string, test: (value: unknown) => boolean): Rule {
  return (value, name) => test(value) || refuse(name, expected, value);
}

/** The text is left out of these messages, since it may be a secret. */
export function checkText(text: string, name: string): void {
  if (text.includes('\0'))
    throw new OptionError(`${name} contains a NUL byte, which no program can be given`);
  if (!text.isWellFormed())
    throw new OptionError(`${name} contains half of a surrogate pair, which is not text`);
}

/** What the caller's predicate said. A promise would count as yes, whatever it came to. */
export function verdictOf(answer: unknown, name: string): boolean {
  if (answer instanceof Promise) throw new OptionError(`${name} returned a promise, but must answer at once`);
  return Boolean(answer);
}

export const aBoolean: Rule = rule('true or false', (value) => typeof value === 'boolean');

/** Calling a generator function runs none of its code, so it would swallow all that it was given. */
export const aFunction: Rule = (value, name) => {
  if (typeof value !== 'function') refuse(name, 'a function', value);
  if (/Generator/.test(String((value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag]))) {
    throw new OptionError(
      `${name} is a generator function, whose code would never run. Pass a plain or async function. To read output, ` +
        'use eachLine(fn), or loop over lines()',
    );
  }
};

export const aDuration: Rule = rule(
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
);

export const aText: Rule = (value, name) => {
  if (typeof value !== 'string' || value === '') refuse(name, 'a string that is not empty', value);
  checkText(value, name);
};

export const aPath: Rule = (value, name) => {
  let given = value;
  try {
    if (value instanceof URL) given = toPath(value);
  } catch {
    refuse(name, 'a path or a local file: URL', String(value));
  }
  aText(given, name);
};

export function toPath(location: string | URL): string {
  return typeof location === 'string'
    ? location
    : process.getBuiltinModule('node:url').fileURLToPath(location);
}

export function anInteger(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  return wholeNumber(`a whole number${range}`, least, most);
}

export function permissions(most: number): Rule {
  return wholeNumber(`permissions in octal, from 0 to 0o${most.toString(8)}`, 0, most);
}

function wholeNumber(expected: string, least: number, most: number): Rule {
  return rule(
    expected,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  );
}

/** A count that may be Infinity. */
export const aLimit: Rule = (value, name) => value === Infinity || anInteger(0)(value, name);

export function oneOf(choices: readonly string[], others = ''): Rule {
  return (value, name) => {
    if (choices.includes(value as string)) return;
    const listed = choices.map((choice) => `'${choice}'`).join(', ');
    refuse(name, `one of ${listed}${others}`, value, suggest(value, choices));
  };
}

export const aSignal: Rule = (value, name) => {
  const { signals } = process.getBuiltinModule('node:os').constants;
  if (typeof value === 'string' && Object.hasOwn(signals, value)) return;
  refuse(name, "a signal's name, such as 'SIGTERM'", value, suggest(value, Object.keys(signals)));
};

export const anOpenDescriptor: Rule = (value, name) => {
  anInteger(0, 2 ** 31 - 1)(value, name);
  try {
    fs.fstatSync(value as number);
  } catch (cause) {
    throw new OptionError(`${name} is descriptor ${value}, which is not open`, { cause });
  }
};

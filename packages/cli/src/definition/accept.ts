import { type Accepted, fromPattern, isAcceptSpec, toAcceptor } from './acceptor.ts';
import { orMistake, throwMistakeIn } from './mistake.ts';
import type { Acceptor, AcceptSpec } from './model.ts';
import { captureOrigin } from './origin.ts';
import { checkOptions, FUNCTION, TEXT } from './shape.ts';

/** An acceptor from a reader that returns undefined for what it refuses. */
function reading<Value>(desc: string, read: (text: string) => Value | undefined): Acceptor<Value> {
  return {
    desc,
    parse(text) {
      const value = read(text);
      if (value === undefined) throw new Error(`expected ${desc}`);
      return value;
    },
  };
}

const string: Acceptor<string> = { parse: (text) => text };

const integer = reading('an integer', (text) =>
  /^[+-]?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined,
);

const number = reading('a number', (text) =>
  /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text))
    ? Number(text)
    : undefined,
);

const boolean: Acceptor<boolean> = {
  ...reading('true or false', (text) => {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  }),
  complete: ['true', 'false'],
};

const list = reading('a list with commas', (text) => (text === '' ? [] : text.split(',')));

const regexp = reading('a regular expression', (text) => new RegExp(text));

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const duration = reading('a duration such as 500ms, 1.5s or 2h30m', (text) => {
  if (/^\d+$/.test(text)) return Number(text);
  let total = 0;
  const rest = text.replace(/(\d+(?:\.\d+)?)(ms|s|m|h|d)/gy, (_, amount: string, unit: string) => {
    total += Number(amount) * (MILLISECONDS[unit] ?? 0);
    return '';
  });
  // Rounding to a microsecond takes the binary noise out of 1.1s.
  return text !== '' && rest === '' ? Math.round(total * 1000) / 1000 : undefined;
});

const path: Acceptor<string> = {
  desc: 'a path',
  complete: 'files',
  parse(text, { cwd }) {
    if (text === '') throw new Error('expected a path');
    return process.getBuiltinModule('node:path').resolve(cwd, text);
  },
};

function range(min: number, max: number, of: Acceptor<number> = number): Acceptor<number> {
  return orMistake(captureOrigin(range), string, () => between(min, max, of));
}

function between(min: number, max: number, of: Acceptor<number>): Acceptor<number> {
  if (!(min <= max)) throw new RangeError(`accept.range(${min}, ${max}) holds no number`);
  const desc = `${of.desc ?? 'a number'} from ${min} to ${max}`;
  return {
    desc,
    async parse(text, where) {
      const value = await of.parse(text, where);
      if (!(value >= min && value <= max)) throw new Error(`expected ${desc}`);
      return value;
    },
  };
}

function pattern(regexp: RegExp): Acceptor<string>;
function pattern<Value>(
  regexp: RegExp,
  convert: (text: string, ...groups: string[]) => Value,
): Acceptor<Value>;
function pattern(regexp: RegExp, convert = (text: string): unknown => text): Acceptor {
  return orMistake(captureOrigin(pattern), string, () => {
    const given = { regexp: regexp ?? null, convert };
    checkOptions('accept.pattern', given, {
      regexp: ['a RegExp', (value) => value instanceof RegExp],
      convert: FUNCTION,
    });
    return fromPattern(regexp, convert);
  });
}

function named<const Spec extends AcceptSpec>(desc: string, spec: Spec): Acceptor<Accepted<Spec>> {
  return orMistake(captureOrigin(named), string, () => {
    const given = { desc: desc ?? null, spec: spec ?? null };
    checkOptions('accept.named', given, {
      desc: TEXT,
      spec: ['something that "accept" takes', isAcceptSpec],
    });
    throwMistakeIn(spec);
    const inner = spec instanceof RegExp ? fromPattern(spec, (text) => text, desc) : toAcceptor(spec);
    const { choices, complete } = inner;
    return { desc, choices, complete, parse: (text, where) => inner.parse(text, where) as Accepted<Spec> };
  });
}

/** Ready-made values for the `accept` setting of a flag or an argument. */
export const accept = {
  /** Any text, as typed. */
  string,
  /** A decimal integer that a number holds exactly. `010` is ten. */
  integer,
  /** A finite decimal number, with an optional exponent. */
  number,
  /** `true`, `yes`, `on` or `1`, or their opposites, in any case. */
  boolean,
  /** Text split at commas. */
  list,
  /** The source of a RegExp. */
  regexp,
  /** `500ms`, `1.5s`, `2h30m` or `1d`, in milliseconds. A bare number is milliseconds. */
  duration,
  /** A path, made absolute against the run's working directory. It need not exist. */
  path,
  /** A number from `min` to `max` inclusive. Pass `accept.integer` third to refuse fractions. */
  range,
  /** Text that the RegExp matches whole, passed with its groups to `convert`. */
  pattern,
  /** Anything that `accept` takes, under a name for help: `accept.named('a hex number', /[\da-f]+/)`. */
  named,
} as const;

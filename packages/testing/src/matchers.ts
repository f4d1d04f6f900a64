import { escapeControl, type Result, refuse, rules } from '@brood/core/internal';
import type { FakeCall } from './engine/call.ts';
import { ANY_COMMAND, type Pattern, patternOf, withOptions } from './fakes/match.ts';
import { listing } from './fakes/unmatched.ts';

const util = process.getBuiltinModule('node:util');

/** The part of the test runner's matcher state that these need. */
interface State {
  readonly isNot: boolean;
}

interface Verdict {
  readonly pass: boolean;
  message(): string;
}

type Ended = Result & { readonly stdout?: unknown; readonly stderr?: unknown };

const OUTPUT_SHOWN = 2000;

export function toHaveRun(this: State, received: unknown, match?: unknown, options?: object): Verdict {
  const calls = callsOf(received);
  const pattern = wanted(match, options);
  return {
    pass: calls.some(pattern.test),
    message: () => `Expected ${pattern.shown} ${not(this)}to have run\n${log(calls, options)}`,
  };
}

export function toHaveRunTimes(
  this: State,
  received: unknown,
  count: number,
  match?: unknown,
  options?: object,
): Verdict {
  rules.anInteger(0)(count, 'The count');
  const calls = callsOf(received);
  const pattern = wanted(match, options);
  const actual = calls.filter(pattern.test).length;
  return {
    pass: actual === count,
    message: () =>
      `Expected ${pattern.shown} ${not(this)}to have run ${times(count)}, and it ran ${times(actual)}\n${log(calls, options)}`,
  };
}

export function toHaveRunInOrder(this: State, received: unknown, ...matches: unknown[]): Verdict {
  if (matches.length === 0) refuse('The commands', 'one or more', matches);
  const calls = callsOf(received);
  const patterns = matches.map(patternOf);
  let found = 0;
  for (const call of calls) if (patterns[found]?.test(call)) found++;
  const title = `Expected these ${not(this)}to have run in order`;
  return {
    pass: found === patterns.length,
    message: () =>
      `${listing(
        title,
        patterns.map(({ shown }) => shown),
      )}\n${log(calls)}`,
  };
}

export function toHaveEndedWith(this: State, received: unknown, status: unknown): Verdict {
  (typeof status === 'number' ? rules.anInteger(0) : rules.aSignal)(status, 'The status');
  const result = ((received as { result?: unknown } | null)?.result ?? received) as Ended | null | undefined;
  if (typeof result?.effectiveCode !== 'number') {
    refuse('What is expected to have ended', 'a result, or an error that carries one', received);
  }
  const actual = result.signal ?? result.exitCode;
  const ending = actual === null ? 'never started' : `ended with ${actual}`;
  const output = (['stdout', 'stderr'] as const).flatMap((name) => {
    const text = result[name];
    return typeof text === 'string' && text
      ? `${name}: ${escapeControl(text.slice(-OUTPUT_SHOWN).trimEnd(), '\n\t')}`
      : [];
  });
  const headline = `Expected the command ${not(this)}to have ended with ${status}, and it ${ending}`;
  return { pass: actual === status, message: () => [headline, `$ ${result.command}`, ...output].join('\n') };
}

/** An unmatched command was refused, and so has not run. */
function callsOf(received: unknown): FakeCall[] {
  const calls = (received as { calls?: unknown } | null)?.calls;
  if (!Array.isArray(calls))
    refuse('What is expected to have run', 'fake commands or a CommandSpy', received);
  return calls.filter((call: FakeCall) => call.outcome !== 'unmatched');
}

function wanted(match: unknown, options: object | undefined): Pattern {
  const pattern = match === undefined ? ANY_COMMAND : patternOf(match);
  return options === undefined ? pattern : withOptions(pattern, options);
}

/** Each call, with those of its options that were asked about. */
function log(calls: readonly FakeCall[], asked?: object): string {
  const show = ({ line, options }: FakeCall): string => {
    if (!asked) return line;
    const relevant = Object.fromEntries(Object.keys(asked).map((key) => [key, Reflect.get(options, key)]));
    return `${line} with ${util.inspect(relevant, { breakLength: Infinity })}`;
  };
  return listing('Ran', calls.map(show));
}

function not({ isNot }: State): string {
  return isNot ? 'not ' : '';
}

function times(count: number): string {
  return count === 1 ? 'once' : `${count} times`;
}

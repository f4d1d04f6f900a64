import { fileURLToPath } from 'node:url';
import {
  checkCommand,
  checkWord,
  isRecord,
  mask,
  refuse,
  reveal,
  rules,
  type Secret,
  type ShellLine,
  showCommand,
  showWord,
  verdictOf,
} from '@brood/core/internal';
import { createRunner } from '@brood/runner';
import type { FakeCall } from '../engine/call.ts';

const util = process.getBuiltinModule('node:util');

/**
 * Which commands are meant. An array matches an array command word for word, and no longer one. A string must equal
 * the command as one line, and a RegExp is tested against that line. A function is given the call before it has input.
 */
export type CommandMatch =
  | string
  | ShellLine
  | RegExp
  | readonly (string | number | Secret | RegExp)[]
  | ((call: FakeCall) => boolean);

export interface Pattern {
  /** For messages, with secrets masked. */
  readonly shown: string;
  test(call: FakeCall): boolean;
}

export const ANY_COMMAND: Pattern = { shown: 'any command', test: () => true };

export function patternOf(match: unknown): Pattern {
  if (typeof match === 'function') {
    return {
      shown: `what ${match.name || 'a function'} accepts`,
      test: (call) => verdictOf(match(call), 'The match'),
    };
  }
  if (Array.isArray(match)) return wordsPattern(match);
  if (util.types.isRegExp(match)) return linePattern(match, String(match));
  if (typeof match !== 'string' && reveal(match)?.kind !== 'shell line') {
    refuse('The match', 'a string, an array, a RegExp or a function', match);
  }
  const command = checkCommand(match);
  return linePattern(command.text, showCommand(command, command.secrets));
}

function linePattern(expected: unknown, shown: string): Pattern {
  return {
    shown,
    test: ({ command, line }) =>
      fits(expected, line) || fits(expected, typeof command === 'string' ? command : inTheClear(command)),
  };
}

function inTheClear(text: readonly string[]): string {
  return showCommand({ text, needsPosixShell: false, secrets: [] }, []);
}

function wordsPattern(items: readonly unknown[]): Pattern {
  const words = items.map((item, index) =>
    util.types.isRegExp(item) || isAsymmetric(item) ? item : checkWord(item, `Item ${index} of the match`),
  );
  if (typeof words[0] !== 'object') rules.aText(words[0], 'The first item of the match');
  const secrets = items.flatMap((item) => reveal(item)?.secrets ?? []);
  const show = (word: unknown): string =>
    typeof word === 'string' ? showWord(mask(word, secrets)) : String(word);
  return { shown: `[${words.map(show).join(', ')}]`, test: ({ command }) => fits(words, command) };
}

/** Also requires the call to have these options. */
export function withOptions(pattern: Pattern, options: unknown): Pattern {
  if (!isRecord(options)) refuse('The options to match', 'an object', options);
  // The runner knows which options there are. Their values may be patterns here, and are not checked.
  createRunner(
    Object.fromEntries(Object.keys(options).flatMap((key) => (key === 'capture' ? [] : [[key, undefined]]))),
  );
  return {
    shown: `${pattern.shown} with ${util.inspect(options, { breakLength: Infinity })}`,
    test: (call) => pattern.test(call) && fits(options, call.options),
  };
}

/** Objects fit if they have at least the expected keys. A value fits what would give a child the same text. */
function fits(expected: unknown, actual: unknown): boolean {
  if (isAsymmetric(expected))
    return expected.asymmetricMatch(textOf(actual) ?? actual) || expected.asymmetricMatch(actual);
  const text = textOf(actual);
  // `search` ignores the position that a global RegExp remembers.
  if (text !== undefined)
    return util.types.isRegExp(expected) ? text.search(expected) >= 0 : textOf(expected) === text;
  if (Array.isArray(expected) && Array.isArray(actual)) {
    return expected.length === actual.length && expected.every((item, index) => fits(item, actual[index]));
  }
  if (isPlain(expected) && isRecord(actual)) {
    return Object.entries(expected).every(([key, value]) => fits(value, actual[key]));
  }
  return (
    expected === actual ||
    (!isRecord(expected) && !(expected instanceof AbortSignal) && util.isDeepStrictEqual(expected, actual))
  );
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  return value instanceof URL && value.protocol === 'file:' ? fileURLToPath(value) : reveal(value)?.text;
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null;
}

/** Such as `expect.stringContaining(…)` of vitest and Jest. */
function isAsymmetric(value: unknown): value is { asymmetricMatch(actual: unknown): boolean } {
  return typeof (value as { asymmetricMatch?: unknown } | null)?.asymmetricMatch === 'function';
}

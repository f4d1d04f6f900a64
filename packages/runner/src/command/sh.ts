import {
  conceal,
  OptionError,
  quoteForShell,
  reveal,
  type ShellLine,
  withinSingleQuotes,
} from '@brood/core/internal';
import { type Place, placesIn } from './shell-places.ts';
import { type Argument, checkTemplate, checkValue, HOLE, type Value } from './template.ts';

/** Text that means itself between double quotes. */
const INERT = /^[\w ,./:@%+=-]*$/;

/**
 * Builds a line for a POSIX shell, in which every value stays text: bare, in quotes, or inside `$(…)`. Where that
 * cannot be made sure, it throws an OptionError. An array gives one word for each item, and another `sh` line is
 * taken as code. Backslashes reach the shell as typed.
 */
export function sh(
  strings: TemplateStringsArray,
  ...values: readonly (Argument | readonly Argument[] | ShellLine)[]
): ShellLine {
  checkTemplate(strings, 'sh');
  const inserts = values.map(insertOf);
  const line = strings.raw.map((raw, index) => (inserts[index - 1]?.written ?? '') + asTyped(raw)).join('');
  const fillings = placesIn(line).map((place, index) => (inserts[index] as Insert).fill(place));
  const text = line.replaceAll(HOLE, () => fillings.shift() as string);
  return conceal({ kind: 'shell line', text, secrets: inserts.flatMap(({ secrets }) => secrets) });
}

interface Insert {
  /** A hole, and after it any code, which is scanned with the rest of the line. */
  readonly written: string;
  readonly secrets: readonly string[];
  fill(place: Place): string;
}

function insertOf(given: unknown, index: number): Insert {
  const inner = reveal(given);
  if (inner?.kind !== 'shell line') {
    const value = checkValue(given, index, 'sh');
    const secrets = value.words.flatMap((word) => word.secrets);
    return {
      written: HOLE,
      secrets: [...secrets, ...secrets.map(withinSingleQuotes)],
      fill: (place) => quote(value, place),
    };
  }
  return {
    // The blank keeps an operator at its start from joining one before it.
    written: HOLE + inner.text.replace(/^\W/, ' $&'),
    secrets: inner.secrets,
    fill(place) {
      if (place === 'word' || place === 'joined') return '';
      throw new OptionError(
        `Value ${index + 1} of the sh template is a line, and must stand where a command may`,
      );
    },
  };
}

/** JavaScript needs a backslash before `${` and before a backtick, which the shell is not meant to see. */
function asTyped(raw: string): string {
  return raw.replace(/(\\\\)|\\(`|\$\{)/g, '$1$2');
}

function quote({ words, isList, name }: Value, place: Place): string {
  if (typeof place === 'object') {
    throw new OptionError(`${name} cannot be kept as text, since it stands ${place.unsafe}`);
  }
  if (isList && place !== 'word') {
    throw new OptionError(`${name} is an array, and so must stand alone, outside quotes`);
  }
  // With nothing in its place, the operators on either side would join.
  if (isList) return words.map(({ text }) => quoteForShell(text)).join(' ') || ' ';
  const text = words[0]?.text as string;
  if (place === 'single') return withinSingleQuotes(text);
  if (place === 'double') return INERT.test(text) ? text : `"${quoteForShell(text)}"`;
  return quoteForShell(text);
}

import { checkWord, OptionError, reveal, type Secret } from '@brood/core/internal';

/** One argument of a command. */
export type Argument = string | number | Secret;

/** What a template's value stands for: one word, or with `isList` any number of them. */
export interface Value {
  readonly words: readonly Word[];
  readonly isList: boolean;
  /** How a message names it. */
  readonly name: string;
}

export interface Word {
  readonly text: string;
  readonly secrets: readonly string[];
}

/** Stands in a template's text for a value. No text that a program can be given has one. */
export const HOLE = '\0';

/** Throws unless `tag` was used as a tag. Called as a function, it would take values for part of its own text. */
export function checkTemplate(strings: TemplateStringsArray, tag: string): void {
  if (!Array.isArray(strings) || !Array.isArray(strings.raw)) {
    throw new OptionError(`${tag} is a template tag: write ${tag}\`…\`, with no parentheses`);
  }
  for (const text of [...strings, ...strings.raw]) checkWord(text ?? '', `The ${tag} template`);
}

export function checkValue(value: unknown, index: number, tag: string): Value {
  const name = `Value ${index + 1} of the ${tag} template`;
  if (!Array.isArray(value)) return { words: [wordOf(value, name)], isList: false, name };
  return { words: Array.from(value, (item, at) => wordOf(item, `${name}, item ${at},`)), isList: true, name };
}

function wordOf(value: unknown, name: string): Word {
  return { text: checkWord(value, name), secrets: reveal(value)?.secrets ?? [] };
}

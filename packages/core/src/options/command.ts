import { hasControl, showWord, withinSingleQuotes } from '../checking/quote.ts';
import { checkText, refuse } from '../checking/rules.ts';
import { mask, reveal, type Secret, type ShellLine } from '../checking/secret.ts';
import { OptionError } from '../errors.ts';

/** A string is a line for the shell. An array is a program and its arguments, and never meets a shell. */
export type Command = string | ShellLine | readonly (string | number | Secret)[];

/** A command that is fit to run, with its secrets in the clear. */
export interface CheckedCommand {
  /** A shell line, or the program and its arguments. */
  readonly text: string | readonly string[];
  /** The line holds values that are quoted for a POSIX shell, and for no other. */
  readonly needsPosixShell: boolean;
  readonly secrets: readonly string[];
}

export function checkCommand(command: unknown): CheckedCommand {
  if (Array.isArray(command)) return checkWords(command);
  const revealed = reveal(command);
  const line = revealed?.kind === 'shell line' ? revealed.text : command;
  if (typeof line !== 'string') refuse('The command', 'a string or an array', command);
  checkText(line, 'The command');
  if (line.trim() === '') throw new OptionError('The command is empty');
  return { text: line, needsPosixShell: revealed !== undefined, secrets: revealed?.secrets ?? [] };
}

function checkWords(command: readonly unknown[]): CheckedCommand {
  if ('raw' in command) {
    throw new OptionError(
      'This function is no template tag. Pass it a string, an array, or cmd`…` from @brood/runner',
    );
  }
  const secrets: string[] = [];
  const words: string[] = [];
  for (const item of command) {
    words.push(checkWord(item, `Item ${words.length} of the command`));
    if (typeof item === 'object') secrets.push(...(reveal(item)?.secrets ?? []));
  }
  if (!words[0]) throw new OptionError('The command is empty: its first item must name a program');
  return { text: words, needsPosixShell: false, secrets };
}

/** The text of an argument or of a variable's value. */
export function checkWord(value: unknown, name: string): string {
  if (Number.isFinite(value)) return String(value);
  const revealed = typeof value === 'string' ? undefined : reveal(value);
  const text = revealed?.kind === 'secret' ? revealed.text : value;
  if (typeof text !== 'string') refuse(name, 'a string, a finite number or a secret', value);
  checkText(text, name);
  return text;
}

/** The command as it can be pasted into a shell, with `secrets` masked. */
export function showCommand({ text }: CheckedCommand, secrets: readonly string[], shell = 'sh'): string {
  if (typeof text === 'string') {
    // A secret of `env` may also be in the line as a plain value, and so quoted.
    const line = mask(text, secrets.concat(secrets.map(withinSingleQuotes)));
    return hasControl(line) ? `${showWord(shell)} -c ${showWord(line)}` : line;
  }
  const shown = text.map((word) => showWord(mask(word, secrets))).join(' ');
  // A shell would take an unquoted first word with `=` for an assignment.
  return shown.replace(/^\w+=\S*/, "'$&'");
}

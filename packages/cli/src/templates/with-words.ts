import type { Runnable, ShellLine } from '@brood/runner';
import { REVEAL, reveal } from '../definition/commands.ts';
import { fromStages, type Library, type Stage, stagesOf } from './stages.ts';

/** What no shell on any system acts on. */
const PLAIN = /^[\w@+:./-][\w@+=:,./-]*$/;

/** A command with more arguments at its end. In a shell's line they are quoted. */
export function withWords(command: Runnable, words: readonly string[], library: Library): Runnable {
  if (Array.isArray(command)) return [...command, ...words];
  const line = typeof command === 'string' ? { text: command, secrets: [] } : reveal(command);
  if (line) return lineWithWords(line.text, line.secrets, words, library);

  const stages = stagesOf(command, library);
  const last = stages.at(-1) as Stage;
  if (last.text === undefined) throw refusal('ends with a stage that is JavaScript');
  const longer =
    typeof last.text === 'string'
      ? stagesOf(lineWithWords(last.text, last.secrets, words, library), library)
      : [{ ...last, text: [...last.text, ...words] }];
  return fromStages([...stages.slice(0, -1), ...longer], library);
}

function refusal(reason: string): Error {
  return new Error(`The last command ${reason}, so it can be given no more words`);
}

function lineWithWords(
  line: string,
  secrets: readonly string[],
  words: readonly string[],
  { sh }: Library,
): Runnable {
  const text = line.trimEnd();
  if (/(?<!\\)[;&|]$/.test(text)) throw refusal(`ends with "${text.at(-1)}"`);
  if (process.platform === 'win32' && secrets.length === 0 && words.every((word) => PLAIN.test(word)))
    return [text, ...words].join(' ');
  // `sh` refuses where the words would not stay text, as in a comment.
  const start = { [REVEAL]: () => ({ kind: 'shell line', text, secrets }) } as unknown as ShellLine;
  try {
    return sh`${start} ${words}`;
  } catch (error) {
    // Its message speaks of a template, which the user has not written.
    const [, place] = /since it stands ([^.,]*)/.exec((error as Error).message) ?? [];
    throw place ? refusal(`ends ${place}`) : error;
  }
}

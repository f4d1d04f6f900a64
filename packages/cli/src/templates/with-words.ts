import type { Runnable, ShellLine } from '@brood/runner';
import { REVEAL, reveal, STAGES } from '../definition/commands.ts';

type Library = typeof import('@brood/runner');

/** A stage of a pipeline, as the runner keeps it. */
interface Stage {
  readonly text: string | readonly string[];
  readonly secrets: readonly string[];
}

/** What no shell on any system acts on. */
const PLAIN = /^[\w@+:./-][\w@+=:,./-]*$/;

/** A command with more arguments at its end. In a shell's line they are quoted. */
export function withWords(command: Runnable, words: readonly string[], library: Library): Runnable {
  if (Array.isArray(command)) return [...command, ...words];
  const line = typeof command === 'string' ? { text: command, secrets: [] } : reveal(command);
  if (line) return lineWithWords(line.text, line.secrets, words, library);

  const stagesOf = (each: Runnable): Stage[] => Reflect.get(library.pipeline(each), STAGES)();
  const stages = stagesOf(command);
  const last = stages.pop() as Stage;
  const { text, secrets } = last;
  if (typeof text === 'string') stages.push(...stagesOf(lineWithWords(text, secrets, words, library)));
  else stages.push({ ...last, text: [...text, ...words] });
  return library.pipeline({ [STAGES]: () => stages } as never);
}

function lineWithWords(
  line: string,
  secrets: readonly string[],
  words: readonly string[],
  { sh }: Library,
): Runnable {
  const text = line.trimEnd();
  if (/(?<!\\)[;&|]$/.test(text))
    throw new Error(`The last command ends with "${text.at(-1)}", so it can be given no more words`);
  if (process.platform === 'win32' && secrets.length === 0 && words.every((word) => PLAIN.test(word)))
    return [text, ...words].join(' ');
  // `sh` refuses where the words would not stay text, as in a comment.
  const start = { [REVEAL]: () => ({ kind: 'shell line', text, secrets }) } as unknown as ShellLine;
  return sh`${start} ${words}`;
}

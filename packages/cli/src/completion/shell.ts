// The other half of this exchange is in builtins/completion-scripts.ts.
import type { Candidate } from '../definition/settings.ts';
import type { Run } from '../running/run.ts';
import { complete } from './complete.ts';
import { escapeWord, splitLine } from './shell-words.ts';

/** Answers a completion script. Each line has a mark, because a tool file may print as it loads. */
export async function answerShell(run: Run, [shell, ...request]: readonly string[]): Promise<string> {
  const answer = shell === 'bash' ? forBash : shell === 'zsh' ? forZsh : forFish;
  const offer = async (words: readonly string[]) =>
    // No shell can be handed a control character safely, one line at a time.
    (await complete(run, words)).filter(({ value }) => !/\p{Cc}/u.test(value));
  const lines = await answer(request, offer);
  return `\n${lines.map(([{ partial }, text]) => `${partial ? 'brood-part' : 'brood-word'} ${text}\n`).join('')}`;
}

type Offer = (words: readonly string[]) => Promise<Candidate[]>;
type Line = readonly [Candidate, string];

/** Bash hands over the raw line, and replaces only `current`: what follows the last quote, `=` or `:`. */
async function forBash([line = '', current = '']: readonly string[], offer: Offer): Promise<Line[]> {
  const { words, quote } = splitLine(line);
  const kept = splitLine(line.slice(0, line.length - current.length)).words.at(-1) ?? '';
  return (await offer(words.slice(1))).map((candidate) => {
    const text = escapeWord(candidate.value.slice(kept.length), quote);
    return [candidate, current.startsWith('~/') ? text.replace(/^\\~/, '~') : text];
  });
}

/** Zsh splits and quotes by itself. It keeps the part of the word up to a flag's `=` and the last slash. */
async function forZsh(words: readonly string[], offer: Offer): Promise<Line[]> {
  const kept = /^(--[^=]*=)?(.*\/)?/.exec(words.at(-1) ?? '')?.[0] ?? '';
  return (await offer(words)).map((candidate) => {
    const value = candidate.value.slice(kept.length).replace(/[\\:]/g, '\\$&');
    return [
      candidate,
      candidate.desc ? `${value}:${oneLine(candidate.desc).replaceAll('\\', '\\\\')}` : value,
    ];
  });
}

/** Fish unquotes all but the word under the cursor. */
async function forFish(words: readonly string[], offer: Offer): Promise<Line[]> {
  const fragment = splitLine(words.at(-1) ?? '').words.at(-1) ?? '';
  return (await offer([...words.slice(0, -1), fragment])).map((candidate) => [
    candidate,
    candidate.desc ? `${candidate.value}\t${oneLine(candidate.desc)}` : candidate.value,
  ]);
}

const oneLine = (text: string): string => text.replace(/[\p{Cc}\s]+/gu, ' ').trim();

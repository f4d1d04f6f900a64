import { isToolName } from '../definition/check.ts';
import { type FoundProblem, problem, type UsageProblem } from '../definition/usage-error.ts';
import { quoted } from '../output/printable.ts';
import { suggest } from '../parsing/suggest.ts';
import { descend, type Found } from '../tree/find.ts';
import type { ToolNode } from '../tree/node.ts';

/** More problems than this are not read by anyone, so they get no suggestions. */
const MOST = 20;

/** What other programs call our flags. */
const HABITS = new Map([
  ...['--list', '-l', '--ls', '--list-all', '--summary', '--tasks', 'list', 'ls'].map(
    (word) => [word, '--tools'] as const,
  ),
  ['help', '--help'],
  ['-V', '--version'],
]);

/** Adds suggestions to the parser's problems, and sees a stray word on a namespace as an unknown tool. */
export async function explain(
  problems: readonly FoundProblem[],
  { node, args }: Found,
  runnable: boolean,
  hasFlag: (spelling: string) => boolean,
): Promise<UsageProblem[]> {
  const stray = problems.find(({ kind }) => kind === 'extraArgument')?.word;
  const habit = (word = '') =>
    [HABITS.get(word) ?? []].flat().filter((flag) => hasFlag(flag) && node.words().length > 0);
  // The other problems would be about flags that were meant for the tool.
  if (stray !== undefined && !runnable) return [await unknownTool(node, stray, args, habit(stray))];

  return problems.map(({ known, ...found }, index) => {
    if (habit(found.word).length > 0) return { ...found, suggestions: habit(found.word) };
    const words = found.kind === 'extraArgument' && found.word === args[0] ? visibleWords(node) : known;
    if (index >= MOST || !words || found.word === undefined) return found;
    return { ...found, suggestions: suggest(found.word, words) };
  });
}

async function unknownTool(
  node: ToolNode,
  word: string,
  args: readonly string[],
  flags: readonly string[],
): Promise<UsageProblem> {
  const at = args.indexOf(word);
  const meant = await descend(node, args.slice(at));
  if (meant.node !== node) {
    const name = args.slice(at, args.length - meant.args.length);
    const suggestions = [[...node.name, ...name, ...args.slice(0, at), ...meant.args].join(' ')];
    return problem('unknownTool', `Flags go after the name of the tool, ${quoted(word)}.`, {
      word,
      suggestions,
    });
  }

  const siblings = visibleWords(node);
  // As in `git help commit` and `npm run build`.
  const next = await descend(node, args.slice(at + 1));
  const name = next.node.name.slice(node.name.length);
  const near = flags.map((flag) => [...name, flag].join(' '));
  if (word === 'run' && name.length > 0) near.push([...name, ...next.args].join(' '));
  if (near.length === 0) near.push(...suggest(word, siblings));
  // A tool's name may have been given without its namespace.
  for (const sibling of isToolName(word) ? siblings : []) {
    if ((await node.look(sibling)).has(word)) near.push(`${sibling} ${word}`);
  }
  const suggestions = near.slice(0, 3).map((name) => [...node.name, name].join(' '));
  return problem('unknownTool', `Unknown tool ${quoted([...node.name, word].join(' '))}.`, {
    word,
    suggestions,
  });
}

function visibleWords(node: ToolNode): string[] {
  return node.words().filter((word) => !word.startsWith('_'));
}

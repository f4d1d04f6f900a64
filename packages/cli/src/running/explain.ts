import { isToolName } from '../definition/check.ts';
import { type FoundProblem, problem, type UsageProblem } from '../definition/usage-error.ts';
import { quoted } from '../output/printable.ts';
import { suggest } from '../parsing/suggest.ts';
import { descend, type Found } from '../tree/find.ts';
import type { ToolNode } from '../tree/node.ts';

/** More problems than this are not read by anyone, so they get no suggestions. */
const MOST = 20;

/** Adds suggestions to the parser's problems, and sees a stray word on a namespace as an unknown tool. */
export async function explain(
  problems: readonly FoundProblem[],
  { node, args }: Found,
  runnable: boolean,
): Promise<UsageProblem[]> {
  const stray = problems.find(({ kind }) => kind === 'extraArgument')?.word;
  // The other problems would be about flags that were meant for the tool.
  if (stray !== undefined && !runnable) return [await unknownTool(node, stray, args)];

  return problems.map(({ known, ...found }, index) => {
    const words = found.kind === 'extraArgument' && found.word === args[0] ? visibleWords(node) : known;
    if (index >= MOST || !words || found.word === undefined) return found;
    return { ...found, suggestions: suggest(found.word, words) };
  });
}

async function unknownTool(node: ToolNode, word: string, args: readonly string[]): Promise<UsageProblem> {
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
  const near = suggest(word, siblings);
  // A tool's name may have been given without its namespace.
  for (const sibling of isToolName(word) ? siblings : []) {
    if ((await node.child(sibling)).has(word)) near.push(`${sibling} ${word}`);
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

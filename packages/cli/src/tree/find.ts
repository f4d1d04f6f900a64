import { isToolName, refuse } from '../definition/check.ts';
import { placeOf } from '../definition/contextual-error.ts';
import { messageOf } from '../definition/definition-error.ts';
import type { Tool, ToolDefinition } from '../definition/model.ts';
import { showLocation } from '../definition/origin.ts';
import type { ToolCall } from '../definition/settings.ts';
import { hasKind } from '../definition/shape.ts';
import { fullWords, wordsOf } from '../definition/tool.ts';
import type { ToolNode } from './node.ts';

/** Where tools are looked up. */
export interface Catalog {
  readonly extraDelimiters: string;
  root(): Promise<ToolNode>;
  /** A tool's definition after the middleware, as a run, help and completion all see it. */
  finish(node: ToolNode): ToolDefinition;
  warn(message: string): void;
}

/** A tool, and the words after its name. */
export interface Found {
  readonly node: ToolNode;
  readonly args: readonly string[];
}

/** A namespace that delegates still answers these itself, or nobody could see its other tools. */
const ABOUT_NAMESPACE = ['-h', '-?', '--help', '--usage', '--tools', '--version'];

/** Finds the tool to run, through any delegation. `onReach` hears of each tool before it can fail. */
export async function findTool(
  catalog: Catalog,
  words: readonly string[],
  onReach: (found: Found) => void = () => {},
): Promise<Found> {
  const named = await lookUp(catalog, words);
  onReach(named);
  named.node.assertLoaded();
  for (const error of named.node.failures) catalog.warn(`Some tools are missing: ${describeFailure(error)}`);
  const found = await follow(catalog, named, []);
  onReach(found);
  return found;
}

/** Finds what the last tool in `chain` refers to. Tools from `load` and its kin look among their own first, and those of a project no further. */
export async function findTarget(
  catalog: Catalog,
  call: ToolCall,
  chain: readonly Found[],
  setting: 'needs' | 'delegateTo',
): Promise<Found> {
  const words = wordsOf(call);
  const { source, origin, name = [] } = chain.at(-1)?.node.definition() ?? {};
  const full = fullWords(call, name);
  const own = full?.slice(-words.length) ?? words;
  const root = chain.at(-1)?.node.project?.root ?? [];
  const mounts = source && source.mount.length > root.length ? [source.mount, root] : [root];
  const prefixes = full ? [full.slice(0, -words.length)] : mounts;
  for (const prefix of prefixes) {
    const found = await lookUp(catalog, own, prefix);
    const { node, args } = found;
    node.assertLoaded();
    const isMiss = node.name.length === prefix.length || (!node.runnable && isToolName(args[0] ?? '-'));
    if (words.length > 0 && isMiss) continue;
    if (setting === 'delegateTo') return found;
    if (!node.runnable)
      refuse(`"needs" names a tool with nothing to run: ${showChain([...chain, found])}`, origin);
    return follow(catalog, found, []);
  }
  return refuse(`"${setting}" names no tool: ${showChain(chain)} -> ${words.join(' ')}`, origin);
}

async function follow(catalog: Catalog, found: Found, before: readonly Found[]): Promise<Found> {
  const { node, args } = found;
  const { delegateTo, origin } = node.tool ?? {};
  if (delegateTo === undefined) return found;
  if (ABOUT_NAMESPACE.includes(args[0] ?? '') && node.definition().namespace) return found;
  const chain = [...before, found];
  if (before.some((earlier) => earlier.node === node)) {
    refuse(`these tools delegate to each other: ${showChain(chain)}`, origin);
  }
  const target = await findTarget(catalog, delegateTo, chain, 'delegateTo');
  const onward = target.args.length > 0 ? { ...target, args: [...target.args, ...args] } : undefined;
  return follow(catalog, onward ?? (await descend(target.node, args)), chain);
}

/** Splits words into the longest name of a tool, and the rest. They are read from the namespace `within`. */
export async function lookUp(
  catalog: Catalog,
  words: readonly string[],
  within: readonly string[] = [],
): Promise<Found> {
  const top = await catalog.root();
  const root = within.length > 0 ? (await descend(top, within)).node : top;
  const [first = ''] = words;
  const { extraDelimiters } = catalog;
  if (extraDelimiters && !root.has(first)) {
    const parts = first.split(new RegExp(`[${extraDelimiters}]`));
    const split = parts.length > 1 && (await descend(root, parts));
    if (split && split.args.length === 0) return descend(split.node, words.slice(1));
  }
  return descend(root, words);
}

export async function descend(start: ToolNode, words: readonly string[]): Promise<Found> {
  let node = start;
  let used = 0;
  for (const word of words) {
    const child = isToolName(word) && (node.has(word) ? await node.child(word) : await aliased(node, word));
    if (!child) break;
    node = child;
    used++;
  }
  return { node, args: words.slice(used) };
}

/** An alias is written in the tool that it names, so those that are not loaded yet must be, to look. */
async function aliased(node: ToolNode, word: string): Promise<ToolNode | undefined> {
  const inline = node.tools.flatMap(({ tools = {} }) => Object.entries(tools));
  const hasAlias = (tool: Tool | undefined) => Array.isArray(tool?.aliases) && tool.aliases.includes(word);
  const likely = inline.filter(([, entry]) => hasKind(entry, 'tool') && hasAlias(entry as Tool));
  for (const name of [...likely.map(([name]) => name), ...node.words()]) {
    const child = await node.look(name);
    if (hasAlias(child.tool)) return child;
  }
  return undefined;
}

export function showChain(chain: readonly Found[]): string {
  return chain.map(({ node }) => showName(node)).join(' -> ');
}

export function showName({ name }: { readonly name: readonly string[] }): string {
  return name.join(' ') || '(root)';
}

export function describeFailure(error: unknown): string {
  const place = placeOf(error);
  return `${messageOf(error)}${place ? ` (${showLocation(place)})` : ''}`;
}

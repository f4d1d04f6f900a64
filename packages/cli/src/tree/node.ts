import { refuse } from '../definition/check.ts';
import { combine } from '../definition/combine.ts';
import { mistakeIn } from '../definition/mistake.ts';
import type { Tool, ToolDefinition } from '../definition/model.ts';
import type { ToolSource } from '../definition/settings.ts';
import { hasKind, show } from '../definition/shape.ts';
import { isRunnable } from '../definition/tool.ts';
import { type Branch, openBranch, rootLegacy } from './branch.ts';
import type { Host, Piece, Project, SourceFinder } from './source.ts';

/** The source of a name that nothing defines. */
export const NOWHERE: ToolSource = {
  kind: 'code',
  name: undefined,
  file: undefined,
  dataDirectories: [],
  mount: [],
};

interface Winner {
  readonly tool: Tool;
  readonly branch: Branch;
}

/** A name in the tree of tools, with what each source has for it. Its children are loaded when asked for. */
export class ToolNode {
  readonly name: readonly string[];
  /** Highest priority first. */
  readonly #branches: readonly Branch[];
  readonly #children = new Map<string, Promise<ToolNode>>();

  private constructor(name: readonly string[], branches: readonly Branch[]) {
    this.name = name;
    this.#branches = branches;
  }

  static async root(finders: readonly SourceFinder[], host: Host): Promise<ToolNode> {
    const branches: Branch[] = [];
    for (const finder of finders) {
      for (const source of await finder(host)) {
        if (source.identity && branches.some((branch) => branch.source.identity === source.identity))
          continue;
        const branch = await openBranch(source, rootLegacy(source), source.open);
        branches.push(branch);
        if (branch.truncates) return new ToolNode([], branches);
      }
    }
    return new ToolNode([], branches);
  }

  has(word: string): boolean {
    return this.#pieces.some(({ shelf }) => shelf?.has(word));
  }

  /** The names of its children. */
  words(): string[] {
    return [...new Set(this.#pieces.flatMap(({ shelf }) => shelf?.words() ?? []))].sort();
  }

  child(word: string): Promise<ToolNode> {
    const child = this.#children.get(word) ?? this.#open(word);
    this.#children.set(word, child);
    return child;
  }

  /** A child, for a listing or a search. A file that exports a function of unknown effect is shown, but not called. */
  async look(word: string): Promise<ToolNode> {
    const known = this.#children.get(word);
    if (known) return known;
    const child = await this.#open(word, true);
    if (child.#pieces.some(({ isStandIn }) => isStandIn)) return child;
    if (!this.#children.has(word)) this.#children.set(word, Promise.resolve(child));
    return this.child(word);
  }

  /** The tools that were written for this name. */
  get tools(): Tool[] {
    return this.#pieces.flatMap(({ tool }) => tool ?? []);
  }

  /** The definition that wins, before any `subtoolApply` or middleware. */
  get tool(): Tool | undefined {
    return winnerOf(this.#branches)?.tool;
  }

  get runnable(): boolean {
    const { tool } = this;
    return tool !== undefined && isRunnable(tool);
  }

  /** The source whose definition wins. */
  get source(): Branch['source'] | undefined {
    return this.#main?.source;
  }

  /** The project of the definition that wins. */
  get project(): Project | undefined {
    const branch = this.#main;
    return (branch?.defined?.piece ?? branch?.pieces[0])?.place.project;
  }

  /** All that had a say in its definition, here and above. */
  get lineage(): Piece[] {
    const isCombined = this.tools.some(({ ifDefined }) => ifDefined === 'combine');
    return (isCombined ? this.#branches : [this.#main]).flatMap((branch) => branch?.legacy.pieces ?? []);
  }

  /** The errors of sources that could not be loaded, and that may have had tools here. */
  get failures(): unknown[] {
    const unloaded = this.#branches.flatMap(({ failure }) => (failure ? [failure.error] : []));
    return [...unloaded, ...this.tools.flatMap(({ tools }) => mistakeIn(tools) ?? [])];
  }

  /** Throws if a broken source might have defined this name: running another source's tool could do harm. */
  assertLoaded(): void {
    const winner = this.runnable ? this.#main : this.#branches.find(({ failure }) => !failure);
    for (const branch of this.#branches) {
      if (branch.source === winner?.source && !branch.failure) return;
      if (branch.failure) throw branch.failure.error;
    }
  }

  definition(): ToolDefinition {
    this.assertLoaded();
    const branch = this.#main;
    const tool = this.tool ?? { kind: 'tool' };
    let definition: ToolDefinition = {
      ...tool,
      name: this.name,
      source: (branch?.defined?.piece ?? branch?.pieces[0])?.place.source ?? NOWHERE,
      namespace: !isRunnable(tool) || this.#pieces.some(hasSubtools),
      values: branch?.legacy.values ?? {},
      contextDirectory: branch?.legacy.contextDirectory,
      ...(branch?.legacy.env && { env: { ...tool.env, ...branch.legacy.env } }),
      ...(branch?.legacy.dotenv && { dotenv: branch.legacy.dotenv }),
    };
    for (const apply of branch?.applies ?? []) {
      definition = apply(definition);
      if (!hasKind(definition, 'tool')) {
        refuse(`"subtoolApply" must return a definition, not ${show(definition)}`, tool.origin);
      }
    }
    return definition;
  }

  get #pieces(): Piece[] {
    return this.#branches.flatMap(({ pieces }) => pieces);
  }

  get #main(): Branch | undefined {
    return winnerOf(this.#branches)?.branch ?? this.#branches[0];
  }

  async #open(word: string, isLooking = false): Promise<ToolNode> {
    const branches: Branch[] = [];
    for (const above of this.#branches) {
      const shelves = above.pieces.flatMap(({ shelf }) => (shelf?.has(word) ? [shelf] : []));
      if (above.failure) branches.push(above);
      if (shelves.length === 0) continue;
      const branch = await openBranch(above.source, above.legacy, async () => {
        const pieces: Piece[] = [];
        for (const shelf of shelves) pieces.push(...(await shelf.open(word, isLooking)));
        return pieces;
      });
      branches.push(branch);
      if (branch.truncates) break;
    }
    return new ToolNode([...this.name, word], branches);
  }
}

/** A directory counts without being read, so that the size of one never slows a run. */
function hasSubtools({ tool, shelf }: Piece): boolean {
  return tool ? Object.keys(tool.tools ?? {}).length > 0 : shelf !== undefined;
}

function winnerOf([branch, ...lower]: readonly Branch[]): Winner | undefined {
  if (!branch) return undefined;
  const tool = branch.defined?.tool;
  if (tool && tool.ifDefined !== 'combine' && tool.ifDefined !== 'ignore') return { tool, branch };
  const other = winnerOf(lower);
  if (!tool || !other) return tool ? { tool, branch } : other;
  if (tool.ifDefined === 'ignore') return other;
  // The code that runs keeps its own data, values and context directory.
  if (tool.run) return { tool: combine(other.tool, tool), branch };
  const values = { ...other.branch.legacy.values, ...branch.legacy.values };
  const env = branch.legacy.env
    ? { ...other.branch.legacy.env, ...branch.legacy.env }
    : other.branch.legacy.env;
  const dotenv = branch.legacy.dotenv?.concat(other.branch.legacy.dotenv ?? []) ?? other.branch.legacy.dotenv;
  return {
    tool: combine(other.tool, tool),
    branch: { ...other.branch, legacy: { ...other.branch.legacy, values, env, dotenv } },
  };
}

import { refuse } from '../definition/check.ts';
import { type Deferred, definingAt } from '../definition/define.ts';
import { DefinitionError } from '../definition/definition-error.ts';
import { throwMistakeIn } from '../definition/mistake.ts';
import type { Tool, ToolEntry } from '../definition/model.ts';
import type { ExternalTools, SourceOptions, ToolSource } from '../definition/settings.ts';
import { hasKind, isRecord, show } from '../definition/shape.ts';
import type { Environment } from '../definition/surroundings.ts';
import type { Modules } from '../modules/modules.ts';

/** What loading needs of the invocation. */
export interface Host {
  readonly env: Environment;
  readonly cwd: string;
  readonly version: string | undefined;
  readonly toolImports: Readonly<Record<string, object>>;
  readonly warn: (message: string) => void;
  /** Does work that starts processes, such that stopping the invocation stops them and waits for them. */
  readonly command: <Value>(work: (signal: AbortSignal) => Promise<Value>) => Promise<Value>;
  readonly openExternal: (tools: ExternalTools, place: Place) => Promise<Piece[]>;
  /** Kept for as long as the Cli. */
  readonly memory: { modules?: Modules /** When the first tool file was opened. */; openedAt?: number };
}

/** Where a definition stands. */
export interface Place {
  readonly host: Host;
  readonly name: readonly string[];
  readonly source: ToolSource;
  /** The files and directories that were opened on the way here, by which a loop is known. */
  readonly trail: readonly string[];
  readonly project?: Project;
}

/** A directory's `.brood.ts` and `.brood/`. Its tools are the same tasks, under whatever names they are reached. */
export interface Project {
  readonly identity: string;
  /** The name under which it stands. */
  readonly root: readonly string[];
  /** Its context directory, if it was mounted by `loadProject`. */
  readonly directory?: string;
}

/** The subtools that one definition or one directory offers. None is loaded until it is opened. */
export interface Shelf {
  has(word: string): boolean;
  words(): string[];
  /** `isLooking` says that nobody asked for this tool by its name. */
  open(word: string, isLooking: boolean): Promise<Piece[]>;
}

/** Something that a source has to say about a name: a definition, subtools, or both. */
export interface Piece {
  readonly tool?: Tool;
  readonly shelf?: Shelf;
  readonly place: Place;
  /** Whether it only holds the place of a tool, for those who are looking. */
  readonly isStandIn?: boolean;
}

/** A tree of tools that has one priority. */
export interface Source {
  /** Sources with the same identity are one, at the higher priority. */
  readonly identity?: string;
  /** What listings call it. */
  readonly label: string | undefined;
  readonly contextDirectory: string | undefined;
  open(): Promise<Piece[]>;
}

export type SourceFinder = (host: Host) => Iterable<Source> | Promise<Iterable<Source>>;

export function codeSource(root: ToolEntry, options: SourceOptions, host: Host): Source {
  const { sourceName: name, contextDirectory } = options;
  const source: ToolSource = { kind: 'code', name, file: undefined, dataDirectories: [], mount: [] };
  return {
    label: name,
    contextDirectory:
      contextDirectory && process.getBuiltinModule('node:path').resolve(host.cwd, contextDirectory),
    open: () => expand(root, { host, name: [], source, trail: [] }),
  };
}

/** Loads an entry of `tools`, or what a file exports. `owner` is the tool that holds the entry. */
export async function expand(entry: unknown, place: Place, owner?: Tool): Promise<Piece[]> {
  throwMistakeIn(entry);
  if (hasKind(entry, 'tool')) return [{ tool: entry as Tool, shelf: shelfOf(entry as Tool, place), place }];
  if (hasKind(entry, 'external')) return place.host.openExternal(entry as ExternalTools, place);
  if (hasKind(entry, 'deferred')) {
    const defining = definingAt(place.name, place.source, place.host.version);
    return expand(await (entry as Deferred).make(defining), place, owner);
  }
  if (Array.isArray(entry)) {
    const pieces: Piece[] = [];
    for (const each of entry) pieces.push(...(await expand(each, place, owner)));
    return pieces;
  }
  if (typeof entry === 'function') {
    const loaded: unknown = await entry();
    return expand(isRecord(loaded) && 'default' in loaded ? loaded.default : loaded, place, owner);
  }
  const mistake = `expected a tool made by tool(), or a module with one as its default export, not ${show(entry)}`;
  const { file } = place.source;
  if (owner || !file) refuse(mistake, owner?.origin);
  throw new DefinitionError(mistake, { file });
}

function shelfOf(tool: Tool, place: Place): Shelf {
  const { tools = {} } = tool;
  return {
    has: (word) => Object.hasOwn(tools, word),
    words: () => Object.keys(tools),
    open: (word) => expand(tools[word], { ...place, name: [...place.name, word] }, tool),
  };
}

import type { Candidate } from '../definition/completer.ts';
import { checkOptions, show, WORDS } from '../definition/shape.ts';
import { type ToolCall, type ToolEntry, wordsOf } from '../definition/tool.ts';
import type { ListOptions, ToolInfo } from '../help/tool-info.ts';
import { codeSource, type SourceFinder } from '../tree/source.ts';
import {
  type CliOptions,
  frameFor,
  HIERARCHY,
  LIST,
  RUN,
  type RunOptions,
  SEARCH,
  type SearchOptions,
  SOURCE,
  type SourceOptions,
  settingsFrom,
} from './cli-options.ts';
import { runAsProcess } from './main.ts';
import { Program } from './program.ts';
import type { Caller, Run } from './run.ts';

const searching = () => import('../loading/search.ts');

/** An executable: its settings and its sources of tools. A source added earlier has the higher priority. */
export class Cli {
  #program: Program;
  /** The run whose `context.cli` this is. */
  #caller: Caller | undefined;
  readonly #options: CliOptions;

  constructor(options: CliOptions = {}) {
    this.#options = options;
    this.#program = new Program(settingsFrom(options), (caller) => this.#within(caller));
  }

  get name(): string {
    return this.#program.settings.name;
  }

  get version(): string | undefined {
    return this.#program.settings.version;
  }

  /** Adds a root tool and those below it. */
  addTools(root: ToolEntry, options: SourceOptions = {}): this {
    checkOptions('addTools', options, SOURCE);
    return this.#add((host) => [codeSource(root, options, host)], options);
  }

  /** Adds a tool file, or a directory laid out like `.brood/`. The context directory is the one that holds it. */
  addPath(path: string | URL, options: SourceOptions = {}): this {
    checkOptions('addPath', options, SOURCE);
    return this.#add(async (host) => [(await searching()).pathSource(path, options, host)], options);
  }

  /** Adds the `.brood.ts` and `.brood/` of a directory, if it has them. */
  addSearchPath(directory: string | URL, options: SearchOptions = {}): this {
    checkOptions('addSearchPath', options, SEARCH);
    return this.#add(async (host) => (await searching()).searchSources(directory, options, host), options);
  }

  /** Searches `start`, which is by default a run's working directory, and then each of its parents. */
  addSearchPathHierarchy(options: SearchOptions & { readonly start?: string | URL } = {}): this {
    checkOptions('addSearchPathHierarchy', options, HIERARCHY);
    return this.#add(async (host) => (await searching()).hierarchySources(options, host), options);
  }

  /** Runs the tool that the words name, and gives its exit code. It never ends the process. */
  async run(words: readonly string[], options: RunOptions = {}): Promise<number> {
    checkWords('run', words);
    checkOptions('run', options, RUN);
    return this.#start(options).execute(words, options.signal);
  }

  /** Runs as the process: with `process.argv`, handling its signals, and setting `process.exitCode`. */
  async main(): Promise<void> {
    const [node = process.execPath, script, ...words] = process.argv;
    this.#program.executable = [node, ...process.execArgv, ...(script ? [script] : [])];
    await runAsProcess(this.#start(), words);
  }

  /** A new Cli with these settings but for `overrides`, and with no tools yet. */
  child(overrides: CliOptions = {}): Cli {
    const { logger, loggerFactory, ...rest } = this.#options;
    const logging = overrides.logger || overrides.loggerFactory ? {} : { logger, loggerFactory };
    const child = new Cli({ ...rest, ...logging, ...overrides });
    child.#caller = this.#caller;
    return child;
  }

  /** Describes a tool, or gives undefined if there is none of that name. */
  async describeTool(name: ToolCall = []): Promise<ToolInfo | undefined> {
    return (await import('../help/tool-info.ts')).describeTool(this.#start(), wordsOf(name));
  }

  /** Describes the tools below a name, in order. One that cannot be loaded has an `error`. */
  async listTools(name: ToolCall = [], options: ListOptions = {}): Promise<ToolInfo[]> {
    checkOptions('listTools', options, LIST);
    return (await import('../help/tool-info.ts')).listTools(this.#start(), wordsOf(name), options);
  }

  /** What the last of the words could become. Give an empty last word to ask what could come next. */
  async complete(
    words: readonly string[],
    options: Pick<RunOptions, 'env' | 'cwd'> = {},
  ): Promise<Candidate[]> {
    checkWords('complete', words);
    checkOptions('complete', options, { env: RUN.env, cwd: RUN.cwd });
    return (await import('../completion/complete.ts')).complete(this.#start(options), words);
  }

  #add(finder: SourceFinder, { highPriority }: SourceOptions): this {
    const { sources } = this.#program;
    this.#program.sources = highPriority ? [finder, ...sources] : [...sources, finder];
    return this;
  }

  #start(options: RunOptions = {}): Run {
    return this.#program.start({ ...this.#caller, frame: frameFor(options, this.#caller?.frame) });
  }

  #within(caller: Caller): Cli {
    const cli = new Cli(this.#options);
    cli.#program = this.#program;
    cli.#caller = caller;
    return cli;
  }
}

function checkWords(caller: string, words: unknown): void {
  if (!WORDS[1](words)) throw new TypeError(`${caller}: expected a list of strings, not ${show(words)}`);
}

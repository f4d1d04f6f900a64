import type { CliOptions, Context, ToolEntry } from '../definition/model.ts';
import type { Candidate, SearchOptions, SourceOptions, ToolCall } from '../definition/settings.ts';
import { checkOptions, show, WORDS } from '../definition/shape.ts';
import type { RunOptions } from '../definition/surroundings.ts';
import { wordsOf } from '../definition/tool.ts';
import type { ListOptions, ToolInfo } from '../definition/tool-info.ts';
import { execute, newRun, supervise } from '../running/execute.ts';
import type { Settings } from '../running/invocation.ts';
import type { Run } from '../running/run.ts';
import { RUN } from '../running/run-options.ts';
import { codeSource, type SourceFinder } from '../tree/source.ts';
import { runAsProcess } from './main.ts';
import { HIERARCHY, LIST, SEARCH, SOURCE, settingsFrom } from './options.ts';

const searching = () => import('../loading/search.ts');

type Class = Cli;

declare module '../definition/model.ts' {
  interface Facade {
    readonly cli: Class;
  }
}

/** An executable: its settings and its sources of tools. A source added earlier has the higher priority. */
export class Cli {
  #settings: Settings;
  /** The context whose `cli` this is. */
  #caller: Context | undefined;
  readonly #options: CliOptions;

  constructor(options: CliOptions = {}) {
    this.#options = options;
    this.#settings = settingsFrom(options, (caller) => this.#within(caller));
  }

  get name(): string {
    return this.#settings.name;
  }

  get version(): string | undefined {
    return this.#settings.version;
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
    return answer(this.#start(options), words, options.signal);
  }

  /** Runs as the process: with `process.argv`, handling its signals, and setting `process.exitCode`. */
  async main(): Promise<void> {
    const [node = process.execPath, script, ...words] = process.argv;
    this.#settings.executable = [node, ...process.execArgv, ...(script ? [script] : [])];
    const run = this.#start();
    await runAsProcess(run, () => answer(run, words));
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
    return (await import('../help/describe.ts')).describeTool(this.#start(), wordsOf(name));
  }

  /** Describes the tools below a name, in order. One that cannot be loaded has an `error`. */
  async listTools(name: ToolCall = [], options: ListOptions = {}): Promise<ToolInfo[]> {
    checkOptions('listTools', options, LIST);
    return (await import('../help/describe.ts')).listTools(this.#start(), wordsOf(name), options);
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
    const { sources } = this.#settings;
    this.#settings.sources = highPriority ? [finder, ...sources] : [...sources, finder];
    return this;
  }

  #start(options: RunOptions = {}): Run {
    return newRun(this.#settings, options, this.#caller);
  }

  #within(caller: Context): Cli {
    const cli = new Cli(this.#options);
    cli.#settings = this.#settings;
    cli.#caller = caller;
    return cli;
  }
}

function checkWords(caller: string, words: unknown): void {
  if (!WORDS[1](words)) throw new TypeError(`${caller}: expected a list of strings, not ${show(words)}`);
}

/** Runs a tool, or answers a completion script. */
function answer(run: Run, words: readonly string[], signal?: AbortSignal): Promise<number> {
  if (words[0] !== '--brood-complete' || run.caller) return execute(run, words, signal);
  return supervise(run, words, signal, async () => {
    const { answerShell } = await import('../completion/shell.ts');
    run.context.stdout.write(await answerShell(run, words.slice(1)));
    return 0;
  });
}

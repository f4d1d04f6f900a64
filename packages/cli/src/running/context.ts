import type { Nothing } from '../definition/mixin.ts';
import type { ToolDefinition, ToolSource } from '../definition/tool.ts';
import type { UsageProblem } from '../parsing/usage-error.ts';
import type { Cli } from './cli.ts';
import { Exit, reasonForWriteError } from './interruption.ts';
import { filterLogger, isLogged, type Logger } from './logger.ts';
import type { Frame, Run } from './run.ts';
import type { Stage } from './stage.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A stream to write to, which may be a terminal. */
export type Output = NodeJS.WritableStream & {
  readonly isTTY?: boolean | undefined;
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
};

/** A stream to read from, which may be a terminal. */
export type Input = NodeJS.ReadableStream & { readonly isTTY?: boolean | undefined };

/** All that a tool is given. Its functions can be destructured. */
export interface Context<Options = Readonly<Record<string | symbol, unknown>>, Values = Nothing> {
  /** The flags and arguments, by their keys. */
  readonly options: Options;
  /** The words after the tool's name, as typed. */
  readonly args: readonly string[];
  /** The tool's `values`, over those of the tools above it. */
  readonly values: Values & Readonly<Record<string, unknown>>;
  /** The words of the tool's name. The root tool has none. */
  readonly toolName: readonly string[];
  /** The tool as middleware left it. */
  readonly definition: ToolDefinition;
  readonly source: ToolSource;
  /** The directory that the tool is about: for tool files, the one that holds `.brood.ts` or `.brood/`. */
  readonly contextDirectory: string | undefined;
  /** Writes to stderr what the verbosity allows. */
  readonly logger: Logger;
  /** 0 by default, one more for each `-v`, and one less for each `-q`. */
  readonly verbosity: number;
  /** What is wrong with the command line. Only middleware and `onUsageError` ever see any. */
  readonly usageErrors: readonly UsageProblem[];
  /** Aborted when the run is stopped. A tool that takes it is given five seconds to unwind. */
  readonly signal: AbortSignal;
  /** Runs started through it share this one's streams, environment, verbosity, signals and finished needs. */
  readonly cli: Cli;
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Environment;
  readonly cwd: string;
  /** The path of a file or directory in the nearest `.data/` that has it. */
  readonly findData: (path: string, options?: { readonly type?: 'file' | 'directory' }) => string | undefined;
  /** Writes a line to stdout, with spaces between the parts. Strings are written as they are. */
  readonly print: (...parts: unknown[]) => void;
  /** Ends the tool with an exit code, 0 by default. It throws, so `finally` blocks run. */
  readonly exit: (code?: number) => never;
}

/** The part of a context that is plain data, and that middleware may replace. */
export interface State extends Frame {
  readonly options: Context['options'];
  readonly args: readonly string[];
  readonly values: Context['values'];
  readonly contextDirectory: string | undefined;
  readonly usageErrors: readonly UsageProblem[];
  readonly definition: ToolDefinition;
  /** Other members that middleware added or replaced. */
  readonly members: Readonly<Record<string, unknown>>;
}

/** What the built-in mixins and middleware need beyond the public context. */
export interface Internals {
  readonly run: Run;
  readonly stage: Stage;
  readonly state: State;
}

// A registered symbol, because a package of mixins may have its own copy of this one.
const INTERNALS = Symbol.for('brood.internals');

export function internalsOf(context: object): Internals {
  return (context as { [INTERNALS]: Internals })[INTERNALS];
}

export function contextFor(internals: Internals): Context {
  const { run, stage, state } = internals;
  const { definition, stdout, stderr, env, verbosity } = state;
  const { settings } = run.program;
  const toolName = definition.name;
  const context: Context = {
    options: state.options,
    args: state.args,
    values: state.values,
    toolName,
    definition,
    source: definition.source,
    contextDirectory: state.contextDirectory,
    logger: filterLogger(
      () => settings.loggerFactory({ toolName, verbosity, stderr, env }),
      (level) => isLogged(level, settings.baseLevel, verbosity),
    ),
    verbosity,
    usageErrors: state.usageErrors,
    get signal() {
      return stage.watch();
    },
    cli: run.program.cliWithin({ run, stage, frame: state }),
    // Opening stdin takes time, and most tools never read it.
    get stdin() {
      return state.stdin ?? process.stdin;
    },
    stdout,
    stderr,
    env,
    cwd: state.cwd,
    findData: (path, options) => findData(definition.source, path, options?.type),
    print: (...parts) => print(parts, internals),
    exit(code = 0) {
      throw new Exit(code);
    },
    ...state.members,
  };
  return Object.assign(context, { [INTERNALS]: internals });
}

function print(parts: readonly unknown[], { run, stage, state: { stdout } }: Internals): void {
  const texts = parts.map((part) =>
    typeof part === 'string' ? part : process.getBuiltinModule('node:util').inspect(part),
  );
  stdout.write(`${texts.join(' ')}\n`);
  // A loop that only prints never yields, so it would not hear the stream's error event.
  const errored = errorOf(stdout, run);
  if (!errored) return;
  const reason = reasonForWriteError(errored);
  stage.stopAll(reason);
  throw reason;
}

/** A nested run's stream leads to that of its caller. */
function errorOf(stream: Output, { caller }: Run): Error | null | undefined {
  return (stream as { errored?: Error | null }).errored ?? (caller && errorOf(caller.frame.stdout, caller));
}

function findData({ dataDirectories }: ToolSource, path: string, type?: string): string | undefined {
  const { statSync, existsSync } = process.getBuiltinModule('node:fs');
  const { join } = process.getBuiltinModule('node:path');
  return dataDirectories
    .map((directory) => join(directory, path))
    .find(
      (found) => existsSync(found) && (!type || statSync(found).isDirectory() === (type === 'directory')),
    );
}

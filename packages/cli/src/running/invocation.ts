import type { ErrorHandler } from '../definition/contextual-error.ts';
import type { Cli, Context, Middleware } from '../definition/model.ts';
import type { LoggerLike, LoggerRequest, LogLevel } from '../definition/surroundings.ts';
import { isLogged } from '../output/logger.ts';
import type { Scope } from '../stopping/scope.ts';
import { ToolNode } from '../tree/node.ts';
import type { Host, SourceFinder } from '../tree/source.ts';

/** What a Cli gives its runs: its options with their defaults, and its sources. */
export interface Settings {
  readonly name: string;
  readonly version: string | undefined;
  readonly middleware: readonly Middleware[];
  readonly extraDelimiters: string;
  readonly errorHandler: ErrorHandler;
  readonly loggerFactory: (request: LoggerRequest) => LoggerLike;
  readonly baseLevel: LogLevel;
  readonly toolImports: Host['toolImports'];
  readonly memory: Host['memory'];
  /** Highest priority first. The list is replaced, never changed, so that an invocation can tell. */
  sources: readonly SourceFinder[];
  /** The command that starts this executable again. It is known under `main()`. */
  executable?: readonly string[];
  /** The same Cli, with runs that start from this context. */
  readonly cliFor: (caller: Context) => Cli;
}

/** The tools that a run shares with all the runs that it starts. Each is loaded once, when it is asked for. */
export interface Invocation extends Host {
  readonly sources: readonly SourceFinder[];
  root(): Promise<ToolNode>;
}

/** Loading belongs to the first run: it has that run's surroundings, and stops with its scope. */
export function invocationOf(settings: Settings, first: Context, scope: Scope): Invocation {
  const { sources, version, loggerFactory, baseLevel, toolImports, memory } = settings;
  const { stderr, env, cwd, verbosity } = first;
  const warned = new Set<string>();
  let root: Promise<ToolNode> | undefined;
  const invocation: Invocation = {
    ...{ sources, env, cwd, version, toolImports, memory },
    root: () => (root ??= ToolNode.root(sources, invocation)),
    command: (work) => scope.track(work(scope.signal)),
    openExternal: async (tools, place) => (await import('../loading/external.ts')).openExternal(tools, place),
    warn(message) {
      if (warned.has(message) || !isLogged('warn', baseLevel, verbosity)) return;
      warned.add(message);
      loggerFactory({ toolName: [], verbosity, stderr, env }).warn(message as never);
    },
  };
  return invocation;
}

import type { ErrorHandler } from '../definition/contextual-error.ts';
import type { Cli, Middleware } from '../definition/model.ts';
import type { LoggerLike, LoggerRequest, LogLevel } from '../definition/surroundings.ts';
import { isLogged } from '../output/logger.ts';
import type { Scope } from '../stopping/scope.ts';
import { ToolNode } from '../tree/node.ts';
import type { Host, SourceFinder } from '../tree/source.ts';
import { type Caller, type Frame, Run } from './run.ts';

/** The options of a Cli, with their defaults filled in. */
export interface Settings {
  readonly name: string;
  readonly version: string | undefined;
  readonly middleware: readonly Middleware[];
  readonly extraDelimiters: string;
  readonly errorHandler: ErrorHandler;
  readonly loggerFactory: (request: LoggerRequest) => LoggerLike;
  readonly baseLevel: LogLevel;
  readonly toolImports: Host['toolImports'];
}

/** What a run shares with all the runs that it starts. */
export interface Invocation {
  readonly sources: readonly SourceFinder[];
  readonly host: Host;
  readonly extraDelimiters: string;
  root(): Promise<ToolNode>;
  /** Lets a signal that the process has already been sent take effect, so that no later step starts. */
  hearSignals(): Promise<void> | undefined;
}

/** The working parts of a Cli, which its runs share. */
export class Program {
  readonly settings: Settings;
  readonly cliWithin: (caller: Caller) => Cli;
  /** Highest priority first. The list is replaced, never changed, so that an invocation can tell. */
  sources: readonly SourceFinder[] = [];
  /** The command that starts this executable again. It is known under `main()`. */
  executable: readonly string[] | undefined;
  readonly #memory: Host['memory'] = {};

  constructor(settings: Settings, cliWithin: (caller: Caller) => Cli) {
    this.settings = settings;
    this.cliWithin = cliWithin;
  }

  start(caller: Caller): Run {
    return new Run(this, caller);
  }

  invocationFor(
    { stderr, env, cwd, verbosity }: Frame,
    scope: Scope,
    outer: Invocation | undefined,
  ): Invocation {
    const { sources } = this;
    if (outer?.sources === sources) return outer;
    const { version, extraDelimiters, loggerFactory, baseLevel, toolImports } = this.settings;
    const warned = new Set<string>();
    const warn = (message: string) => {
      if (warned.has(message) || !isLogged('warn', baseLevel, verbosity)) return;
      warned.add(message);
      loggerFactory({ toolName: [], verbosity, stderr, env }).warn(message as never);
    };
    const command: Host['command'] = (work) => scope.track(work(scope.signal));
    const host = { env, cwd, version, toolImports, warn, command, openExternal, memory: this.#memory };
    let root: Promise<ToolNode> | undefined;
    return {
      sources,
      host,
      extraDelimiters,
      root: () => (root ??= ToolNode.root(sources, host)),
      hearSignals: () => (this.executable ? pollOnce() : outer?.hearSignals()),
    };
  }
}

const openExternal: Host['openExternal'] = async (tools, place) =>
  (await import('../loading/external.ts')).openExternal(tools, place);

/** Node hears signals when it polls, and it polls between any two turns of its loop. */
function pollOnce(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

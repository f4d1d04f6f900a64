import { Exit, reasonForWriteError } from '../definition/interruption.ts';
import type { Context, ToolDefinition } from '../definition/model.ts';
import type { ToolSource } from '../definition/settings.ts';
import type { Output } from '../definition/surroundings.ts';
import type { UsageProblem } from '../definition/usage-error.ts';
import { filterLogger, isLogged } from '../output/logger.ts';
import type { Scope } from '../stopping/scope.ts';
import type { Frame, Run } from './run.ts';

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
  readonly scope: Scope;
  readonly state: State;
}

// A registered symbol, because a package of mixins may have its own copy of this one.
const INTERNALS = Symbol.for('brood.internals');

export function internalsOf(context: object): Internals {
  return (context as { [INTERNALS]: Internals })[INTERNALS];
}

export function contextFor(internals: Internals): Context {
  const { run, scope, state } = internals;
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
      return scope.watch();
    },
    cli: run.program.cliWithin({ run, scope, frame: state }),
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

function print(parts: readonly unknown[], { run, scope, state: { stdout } }: Internals): void {
  const texts = parts.map((part) =>
    typeof part === 'string' ? part : process.getBuiltinModule('node:util').inspect(part),
  );
  stdout.write(`${texts.join(' ')}\n`);
  // A loop that only prints never yields, so it would not hear the stream's error event.
  const errored = errorOf(stdout, run);
  if (!errored) return;
  const reason = reasonForWriteError(errored);
  scope.stopAll(reason);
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

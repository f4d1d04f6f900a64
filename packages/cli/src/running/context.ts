import { findData } from '../definition/data.ts';
import { Exit, reasonForWriteError } from '../definition/interruption.ts';
import type { Cli, Context } from '../definition/model.ts';
import type { Environment, Input, Output, RunOptions } from '../definition/surroundings.ts';
import { filterLogger, isLogged } from '../output/logger.ts';
import type { Scope } from '../stopping/scope.ts';
import { NOWHERE } from '../tree/node.ts';
import type { Run } from './run.ts';
import { notice } from './shared-state.ts';

/** The members of a context from which the others follow. */
interface Given
  extends Pick<Context, 'stdout' | 'stderr' | 'env' | 'cwd' | 'verbosity'>,
    Pick<Context, 'options' | 'args' | 'values' | 'contextDirectory' | 'usageErrors' | 'definition'> {
  /** Undefined stands for `process.stdin`, which is opened only if it is used. */
  readonly stdin: Input | undefined;
}

/** What a context is made of. */
interface Makings {
  readonly run: Run;
  readonly scope: Scope;
  readonly given: Given;
  /** Other members, which middleware added or replaced. */
  readonly added: Readonly<Record<string, unknown>>;
}

// A registered symbol, because a package of mixins may have its own copy of this one.
const MAKINGS = Symbol.for('brood.context');

const makingsOf = (context: object): Makings => (context as { [MAKINGS]: Makings })[MAKINGS];

/** The run that a context belongs to. */
export const runOf = (context: Context<object>): Run => makingsOf(context).run;

/** The scope that work started from a context belongs to. */
export const scopeOf = (context: Context<object>): Scope => makingsOf(context).scope;

/** The stdin that a context was handed, unless that is the process's. */
export function ownStdin(context: Context<object>): Input | undefined {
  const { stdin } = makingsOf(context).given;
  return stdin && stdin !== process.stdin ? stdin : undefined;
}

/** A context's environment without its tool's own variables. A tool that it starts is the same whoever does. */
export function outerEnv(context: Context<object>): Environment {
  const { ownEnv } = runOf(context);
  if (!ownEnv) return context.env;
  const { changes, outer } = ownEnv;
  const own = Object.keys(changes).filter((name) => context.env[name] === changes[name]);
  return withChanges(context.env, Object.fromEntries(own.map((name) => [name, outer[name]])));
}

export function withChanges(env: Environment, changes: Environment): Environment {
  return Object.fromEntries(
    Object.entries({ ...env, ...changes }).filter(([, value]) => value !== undefined),
  );
}

/** Whether every context has a member of this name. */
export function isStandardMember(context: Context, key: string): boolean {
  return Object.hasOwn(context, key) && Object.hasOwn(make({ ...makingsOf(context), added: {} }), key);
}

/** A run's context before its tool is found. This is the one place where surroundings are read from `process`. */
export function firstContext(run: Run, options: RunOptions, from: Context<object> | undefined): Context {
  const outer = from && makingsOf(from).given;
  const env = from ? outerEnv(from) : process.env;
  const given: Given = {
    stdin: options.stdin ?? outer?.stdin,
    stdout: options.stdout ?? outer?.stdout ?? process.stdout,
    stderr: options.stderr ?? outer?.stderr ?? process.stderr,
    env: options.env ? { ...env, ...options.env } : env,
    cwd: process.getBuiltinModule('node:path').resolve(from?.cwd ?? '', options.cwd ?? ''),
    verbosity: options.verbosity ?? outer?.verbosity ?? 0,
    ...{ options: {}, args: [], values: {}, contextDirectory: undefined, usageErrors: [] },
    definition: { kind: 'tool', name: [], source: NOWHERE, namespace: true },
  };
  return make({ run, scope: run.scope, given, added: {} });
}

/** A new context with some members changed. What follows from them does too: `print` uses a new `stdout`. */
export function derive(context: Context, changes: Partial<Context> = {}, scope = scopeOf(context)): Context {
  const { run, ...before } = makingsOf(context);
  const given = { ...before.given };
  const added = { ...before.added };
  for (const [key, value] of Object.entries(changes)) {
    // Only what differs counts, so that `{ ...context, stdout }` does not bring the old `print` along.
    if (key === 'signal' || value === context[key as keyof Context]) continue;
    Reflect.set(Object.hasOwn(given, key) ? given : added, key, value);
  }
  return make({ run, scope, given, added });
}

function make(makings: Makings): Context {
  const { run, scope, given, added } = makings;
  const { definition, stdout, stderr, env, verbosity } = given;
  const { settings } = run;
  const toolName = definition.name;
  let cli: Cli | undefined;
  const context: Context = {
    ...given,
    toolName,
    source: definition.source,
    logger: filterLogger(
      () => settings.loggerFactory({ toolName, verbosity, stderr, env }),
      (level) => isLogged(level, settings.baseLevel, verbosity),
    ),
    get cwd() {
      notice();
      return run.movedTo ?? given.cwd;
    },
    get signal() {
      return scope.watch();
    },
    get cli() {
      cli ??= settings.cliFor(context);
      return cli;
    },
    // Opening stdin takes time, and most tools never read it.
    get stdin() {
      return given.stdin ?? process.stdin;
    },
    findData: (path, options) => findData(definition.source, path, options?.type),
    print: (...parts) => print(parts, stdout, makings),
    exit(code = 0) {
      throw new Exit(code);
    },
    ...added,
  };
  return Object.assign(context, { [MAKINGS]: makings });
}

function print(parts: readonly unknown[], stdout: Output, { run, scope }: Makings): void {
  const texts = parts.map((part) =>
    typeof part === 'string' ? part : process.getBuiltinModule('node:util').inspect(part),
  );
  stdout.write(`${texts.join(' ')}\n`);
  // A loop that only prints never yields, so it would not hear the stream's error event.
  const errored = errorOf(stdout) ?? run.outerOutputs.map(errorOf).find(Boolean);
  if (!errored) return;
  const reason = reasonForWriteError(errored);
  scope.stopAll(reason);
  throw reason;
}

const errorOf = (stream: Output): Error | null | undefined => (stream as { errored?: Error | null }).errored;

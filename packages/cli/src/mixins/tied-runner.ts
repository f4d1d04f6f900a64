import type { BackgroundChild, CommandError, StartOptions } from '@brood/runner';
import type { Context } from '../definition/model.ts';
import { isRecord } from '../definition/shape.ts';
import { printable } from '../output/printable.ts';
import { ownStdin, runOf, scopeOf } from '../running/context.ts';
import { hearSignals } from '../running/run.ts';

/** The functions whose commands use our own streams unless they are told otherwise. */
const INHERITING = ['run', 'runNode', 'isolate', 'isolateResult'];

/**
 * A runner, or a bound command, whose commands belong to a tool's scope and use the tool's streams. These cannot
 * be defaults of the runner: a call's own `signal` would replace the scope's, and captured output would be shown.
 */
export function tie<Tied extends object>(
  runner: Tied,
  defaults: StartOptions,
  context: Context<object>,
): Tied {
  const entries = Object.entries(runner).map(([name, verb]) => {
    if (name === 'with' || name === 'bindCommand') {
      const derive = (...args: StartOptions[]) =>
        tie(verb(...args), over(defaults, args[name === 'with' ? 0 : 1]), context);
      return [name, derive];
    }
    const supervise = name === 'start' ? inBackground : name === 'lines' ? whileIterated : toTheEnd;
    const call = (subject: unknown, options: StartOptions = {}): unknown => {
      // The runner has the words for this mistake.
      if (!isRecord(options as unknown)) return verb(subject, options);
      const chosen = over(defaults, options);
      const tied = { ...options, ...surroundings(chosen, INHERITING.includes(name), context) };
      if (scopeOf(context).stopped) warnOfRefusal(subject, context);
      return supervise((more) => verb(subject, { ...tied, ...more }), context, chosen);
    };
    return [name, call];
  });
  return Object.fromEntries(entries) as Tied;
}

/** A command in a `finally` block would otherwise be dropped without a trace. */
function warnOfRefusal(subject: unknown, context: Context<object>): void {
  const command = printable(Array.isArray(subject) ? subject.join(' ') : String(subject)).slice(0, 200);
  context.logger.warn('Not running "%s": the tool was stopped. Cleanup belongs in onSignal.', command);
}

function over(lower: StartOptions, upper: StartOptions = {}): StartOptions {
  return {
    ...lower,
    ...Object.fromEntries(Object.entries(upper).filter(([, value]) => value !== undefined)),
  };
}

function surroundings(chosen: StartOptions, inherits: boolean, context: Context<object>): StartOptions {
  const scope = scopeOf(context);
  const { cwd = '.', signal, cleanup } = chosen;
  const options: Record<string, unknown> = {};
  if (typeof cwd === 'string' && context.cwd !== process.cwd()) {
    options.cwd = process.getBuiltinModule('node:path').resolve(context.cwd, cwd);
  }
  if (cleanup !== false) options.signal = signal ? AbortSignal.any([scope.signal, signal]) : scope.signal;

  for (const name of ['stdout', 'stderr'] as const) {
    const target =
      chosen[name] ?? (inherits && !(name === 'stderr' && chosen.mergeOutput) ? name : undefined);
    const own = target === 'inherit' ? name : target;
    if ((own === 'stdout' || own === 'stderr') && context[own] !== process[own]) options[name] = context[own];
  }
  const stdin = chosen.stdin ?? (inherits ? 'inherit' : undefined);
  const isFed = chosen.input !== undefined || chosen.dialog !== undefined;
  const own = stdin === 'inherit' && !isFed && ownStdin(context);
  if (own) {
    Object.assign(options, own.readable ? { stdin: undefined, input: own } : { stdin: 'ignore' });
  }
  return options;
}

type Launch<Returned> = (more?: StartOptions) => Returned;

async function toTheEnd(launch: Launch<Promise<unknown>>, context: Context<object>): Promise<unknown> {
  const scope = scopeOf(context);
  scope.throwIfStopped();
  let result: unknown;
  try {
    // A Ctrl-C can end the child before this process has heard of it.
    result = await scope.track(launch().finally(() => hearSignals(runOf(context))));
  } catch (error) {
    const { command, aborted } = (error as Partial<CommandError> | undefined)?.result ?? {};
    if (!aborted || !scope.isOver) throw error;
    throw new Error(`The tool ended, and so stopped a command that it had not awaited\n$ ${command}`);
  }
  scope.throwIfStopped();
  return result;
}

function inBackground(launch: Launch<BackgroundChild>, context: Context<object>, { cleanup }: StartOptions) {
  const scope = scopeOf(context);
  scope.throwIfStopped();
  const child = launch();
  if (cleanup !== false) void scope.track(child.wait());
  return child;
}

function whileIterated(
  launch: Launch<AsyncIterableIterator<string>>,
  context: Context<object>,
  chosen: StartOptions,
) {
  let ended = () => {};
  const ending = new Promise<void>((resolve) => {
    ended = resolve;
  });
  const lines = launch({
    onResult(result) {
      ended();
      return chosen.onResult?.(result);
    },
  });
  // The command starts with the first line that is asked for.
  const next = lines.next.bind(lines);
  let hasStarted = false;
  lines.next = () => {
    const line = next();
    if (hasStarted) return line;
    hasStarted = true;
    void scopeOf(context).track(ending);
    line.then(({ done }) => done && ended(), ended);
    return line;
  };
  return lines;
}

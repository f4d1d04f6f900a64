import type { BackgroundChild, CommandError, StartOptions } from '@brood/runner';
import { isRecord } from '../definition/shape.ts';
import { printable } from '../output/printable.ts';
import { contextFor, type Internals } from '../running/context.ts';

/** The functions whose commands use our own streams unless they are told otherwise. */
const INHERITING = ['run', 'runNode', 'isolate', 'isolateResult'];

/**
 * A runner, or a bound command, whose commands belong to a tool's scope and use the tool's streams. These cannot
 * be defaults of the runner: a call's own `signal` would replace the scope's, and captured output would be shown.
 */
export function tie<Tied extends object>(runner: Tied, defaults: StartOptions, internals: Internals): Tied {
  const entries = Object.entries(runner).map(([name, verb]) => {
    if (name === 'with' || name === 'bindCommand') {
      const derive = (...args: StartOptions[]) =>
        tie(verb(...args), over(defaults, args[name === 'with' ? 0 : 1]), internals);
      return [name, derive];
    }
    const supervise = name === 'start' ? inBackground : name === 'lines' ? whileIterated : toTheEnd;
    const call = (subject: unknown, options: StartOptions = {}): unknown => {
      // The runner has the words for this mistake.
      if (!isRecord(options as unknown)) return verb(subject, options);
      const chosen = over(defaults, options);
      const tied = { ...options, ...surroundings(chosen, INHERITING.includes(name), internals) };
      if (internals.scope.stopped) warnOfRefusal(subject, internals);
      return supervise((more) => verb(subject, { ...tied, ...more }), internals, chosen);
    };
    return [name, call];
  });
  return Object.fromEntries(entries) as Tied;
}

/** A command in a `finally` block would otherwise be dropped without a trace. */
function warnOfRefusal(subject: unknown, internals: Internals): void {
  const command = printable(Array.isArray(subject) ? subject.join(' ') : String(subject)).slice(0, 200);
  contextFor(internals).logger.warn(
    'Not running "%s": the tool was stopped. Cleanup belongs in onSignal.',
    command,
  );
}

function over(lower: StartOptions, upper: StartOptions = {}): StartOptions {
  return {
    ...lower,
    ...Object.fromEntries(Object.entries(upper).filter(([, value]) => value !== undefined)),
  };
}

function surroundings(chosen: StartOptions, inherits: boolean, { scope, state }: Internals): StartOptions {
  const { cwd = '.', signal, cleanup } = chosen;
  const options: Record<string, unknown> = {};
  if (typeof cwd === 'string' && state.cwd !== process.cwd()) {
    options.cwd = process.getBuiltinModule('node:path').resolve(state.cwd, cwd);
  }
  if (cleanup !== false) options.signal = signal ? AbortSignal.any([scope.signal, signal]) : scope.signal;

  for (const name of ['stdout', 'stderr'] as const) {
    const target =
      chosen[name] ?? (inherits && !(name === 'stderr' && chosen.mergeOutput) ? name : undefined);
    const own = target === 'inherit' ? name : target;
    if ((own === 'stdout' || own === 'stderr') && state[own] !== process[own]) options[name] = state[own];
  }
  const stdin = chosen.stdin ?? (inherits ? 'inherit' : undefined);
  const isFed = chosen.input !== undefined || chosen.dialog !== undefined;
  if (stdin === 'inherit' && !isFed && state.stdin && state.stdin !== process.stdin) {
    Object.assign(
      options,
      state.stdin.readable ? { stdin: undefined, input: state.stdin } : { stdin: 'ignore' },
    );
  }
  return options;
}

type Launch<Returned> = (more?: StartOptions) => Returned;

async function toTheEnd(launch: Launch<Promise<unknown>>, { run, scope }: Internals): Promise<unknown> {
  scope.throwIfStopped();
  let result: unknown;
  try {
    // A Ctrl-C can end the child before this process has heard of it.
    result = await scope.track(launch().finally(run.invocation.hearSignals));
  } catch (error) {
    const { command, aborted } = (error as Partial<CommandError> | undefined)?.result ?? {};
    if (!aborted || !scope.isOver) throw error;
    throw new Error(`The tool ended, and so stopped a command that it had not awaited\n$ ${command}`);
  }
  scope.throwIfStopped();
  return result;
}

function inBackground(launch: Launch<BackgroundChild>, { scope }: Internals, { cleanup }: StartOptions) {
  scope.throwIfStopped();
  const child = launch();
  if (cleanup !== false) void scope.track(child.wait());
  return child;
}

function whileIterated(
  launch: Launch<AsyncIterableIterator<string>>,
  { scope }: Internals,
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
    void scope.track(ending);
    line.then(({ done }) => done && ended(), ended);
    return line;
  };
  return lines;
}

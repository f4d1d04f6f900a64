import { refuse } from '../definition/check.ts';
import { messageOf } from '../definition/definition-error.ts';
import { Exit, Interruption, STOP_SIGNALS } from '../definition/interruption.ts';
import { flattenMixins } from '../definition/mixin.ts';
import type { Context } from '../definition/model.ts';
import { isRunnable, wordsOf } from '../definition/tool.ts';
import { UsageError } from '../definition/usage-error.ts';
import { Scope } from '../stopping/scope.ts';
import { contextFor, type Internals } from './context.ts';

type Step = (context: Context) => unknown;

/** The centre of the middleware: the tool's needs, its mixins, then its own code. */
export async function perform(internals: Internals): Promise<number> {
  const { state, run } = internals;
  const { definition, usageErrors, args } = state;
  const { onUsageError, delegateTo, needs = [] } = definition;

  if (usageErrors.length > 0) {
    if (!onUsageError) throw new UsageError(usageErrors);
    return withHandlers(internals, (context) => onUsageError(context, usageErrors));
  }
  if (delegateTo !== undefined) return contextFor(internals).cli.run([...wordsOf(delegateTo), ...args]);
  if (!isRunnable(definition)) {
    if (run.whenBare) return run.whenBare().then(() => 0);
    state.stderr.write(
      `${[run.program.settings.name, ...definition.name].join(' ')}: this tool has nothing to run\n`,
    );
    return 126;
  }
  return run.tasks.perform(run, async () => {
    const code = needs.length > 0 ? await (await import('./needs.ts')).runNeeds(internals) : 0;
    return code || withHandlers(internals, (context) => definition.run?.(context));
  });
}

/** Does a step, and then the tool's handler for each signal that stops it. */
async function withHandlers(internals: Internals, first: Step): Promise<number> {
  const { onSignal = {} } = internals.state.definition;
  const handled = STOP_SIGNALS.filter((name) => onSignal[name]);
  for (let step = first; ; ) {
    const scope = new Scope(internals.scope, handled);
    try {
      await scope.perform(async () => {
        try {
          await withMixins({ ...internals, scope }, step);
        } finally {
          await internals.run.invocation.hearSignals();
        }
      });
      return 0;
    } catch (error) {
      reportLateError(internals, scope.lateError, error);
      const interrupted = internals.scope.stopped;
      if (!interrupted || !(error instanceof Interruption) || error.signal === 'SIGPIPE') throw error;
      const handler = onSignal[error.signal];
      if (!handler) throw error;
      internals.scope.resume();
      step = (context) => handler(context, error);
    }
  }
}

/** A stop decides the exit code, but a failure in the tool's own cleanup must not vanish. */
function reportLateError(internals: Internals, late: unknown, reason: unknown): void {
  if (late === undefined || late === reason || late instanceof Exit || late instanceof Interruption) return;
  const isFromStop = late instanceof Error && (late.name === 'AbortError' || 'result' in late);
  if (!isFromStop) contextFor(internals).logger.warn('While stopping: %s', messageOf(late));
}

async function withMixins(internals: Internals, step: Step): Promise<void> {
  const context = contextFor(internals);
  const disposers: (() => unknown)[] = [];
  try {
    for (const { init, origin } of flattenMixins(internals.state.definition.mixins)) {
      const members = await init?.(context as never);
      if (typeof members !== 'object' || members === null) continue;
      const { [Symbol.asyncDispose]: dispose } = members as Partial<AsyncDisposable>;
      if (dispose) disposers.unshift(() => dispose.call(members));
      const taken = Object.keys(members).find(
        (key) => Object.hasOwn(context, key) && isBuiltIn(key, internals),
      );
      if (taken) refuse(`a mixin cannot replace the context's "${taken}"`, origin);
      for (const key of Object.keys(members)) {
        const get = () => Reflect.get(members, key);
        Object.defineProperty(context, key, { get, enumerable: true, configurable: true });
      }
    }
    internals.scope.throwIfStopped();
    const before = process.exitCode;
    await step(context);
    if (process.exitCode !== before && internals.run.program.executable) takeExitCode(before);
  } finally {
    await disposeAll(disposers);
  }
}

/** Setting `process.exitCode` is a common way to fail, and must stop the tools that depend on this one. */
function takeExitCode(before: typeof process.exitCode): void {
  const code = Number(process.exitCode ?? 0);
  if (code === 0) return;
  process.exitCode = before;
  throw new Exit(code & 0xff || 1);
}

function isBuiltIn(key: string, internals: Internals): boolean {
  return Object.hasOwn(contextFor({ ...internals, state: { ...internals.state, members: {} } }), key);
}

async function disposeAll([first, ...rest]: readonly (() => unknown)[]): Promise<void> {
  if (!first) return;
  try {
    await first();
  } finally {
    await disposeAll(rest);
  }
}

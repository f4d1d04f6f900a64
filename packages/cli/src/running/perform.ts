import { refuse } from '../definition/check.ts';
import { messageOf } from '../definition/definition-error.ts';
import { Exit, Interruption, STOP_SIGNALS } from '../definition/interruption.ts';
import { flattenMixins } from '../definition/mixin.ts';
import type { Context } from '../definition/model.ts';
import { Scope } from '../stopping/scope.ts';
import type { Task } from '../tasks/plan.ts';
import { derive, isStandardMember, runOf, scopeOf } from './context.ts';
import { hearSignals } from './run.ts';
import { claiming } from './shared-state.ts';

type Step = (context: Context) => unknown;

/** Performs a task's own work, in its turn. */
export async function work(context: Context, task: Task, step: Step): Promise<number> {
  const run = runOf(context);
  const slot = task.hasWork && !task.isService ? run.policy.slots?.claim() : undefined;
  if (!slot) return perform(context, step);
  run.slot = slot;
  try {
    await run.scope.await(slot.ready);
    return await perform(context, step);
  } finally {
    slot.release();
  }
}

/** Calls a function of the tool with its mixins, and then its handler for each signal that stops that. */
export async function perform(context: Context, first: Step): Promise<number> {
  const run = runOf(context);
  const { onSignal = {} } = context.definition;
  const handled = STOP_SIGNALS.filter((name) => onSignal[name]);
  for (let step = first; ; ) {
    const scope = new Scope(run.scope, handled);
    try {
      await scope.perform(async () => {
        try {
          await withMixins(derive(context, {}, scope), step);
        } finally {
          await hearSignals(run);
        }
      });
      return 0;
    } catch (error) {
      reportLateError(context, scope.lateError, error);
      const interrupted = run.scope.stopped;
      if (!interrupted || !(error instanceof Interruption) || error.signal === 'SIGPIPE') throw error;
      const handler = onSignal[error.signal];
      if (!handler) throw error;
      run.scope.resume();
      step = (fresh) => handler(fresh, error);
    }
  }
}

/** A stop decides the exit code, but a failure in the tool's own cleanup must not vanish. */
function reportLateError({ logger }: Context, late: unknown, reason: unknown): void {
  if (late === undefined || late === reason || late instanceof Exit || late instanceof Interruption) return;
  const isFromStop = late instanceof Error && (late.name === 'AbortError' || 'result' in late);
  if (!isFromStop) logger.warn('While stopping: %s', messageOf(late));
}

async function withMixins(context: Context, step: Step): Promise<void> {
  const disposers: (() => unknown)[] = [];
  try {
    for (const { init, origin } of flattenMixins(context.definition.mixins)) {
      const members = await init?.(context as never);
      if (typeof members !== 'object' || members === null) continue;
      const { [Symbol.asyncDispose]: dispose } = members as Partial<AsyncDisposable>;
      if (dispose) disposers.unshift(() => dispose.call(members));
      const taken = Object.keys(members).find((key) => isStandardMember(context, key));
      if (taken) refuse(`a mixin cannot replace the context's "${taken}"`, origin);
      for (const key of Object.keys(members)) {
        const get = () => Reflect.get(members, key);
        Object.defineProperty(context, key, { get, enumerable: true, configurable: true });
      }
    }
    scopeOf(context).throwIfStopped();
    // Setting `process.exitCode` is a common way to fail, and must stop the tools that depend on this one.
    const code = await claiming(runOf(context), () => step(context));
    if (code !== 0) throw new Exit(code & 0xff || 1);
  } catch (error) {
    if (error instanceof TypeError) (await import('./missing-mixin.ts')).explainMissingMixin(error, context);
    throw error;
  } finally {
    await disposeAll(disposers);
  }
}

async function disposeAll([first, ...rest]: readonly (() => unknown)[]): Promise<void> {
  if (!first) return;
  try {
    await first();
  } finally {
    await disposeAll(rest);
  }
}

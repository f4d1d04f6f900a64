import { DefinitionError } from '../definition/definition-error.ts';
import { checkExitCode, Exit, interruptionFrom } from '../definition/interruption.ts';
import type { Cli, Context, Middleware, ToolDefinition } from '../definition/model.ts';
import { hasKind, show } from '../definition/shape.ts';
import { contextFor, type Internals, type State } from './context.ts';

export function configure(
  stack: readonly Middleware[],
  definition: ToolDefinition,
  cli: Cli,
): ToolDefinition {
  const [first, ...rest] = stack;
  if (!first) return definition;
  const next = (changed = definition) => configure(rest, changed, cli);
  if (!first.config) return next();
  const result = first.config(definition, next, cli);
  if (hasKind(result, 'tool')) return result;
  throw new DefinitionError(`a middleware's "config" must return a definition, not ${show(result)}`);
}

export async function runThrough(
  stack: readonly Middleware[],
  internals: Internals,
  core: (internals: Internals) => Promise<number>,
): Promise<number> {
  const [first, ...rest] = stack;
  internals.run.frame = internals.state;
  try {
    if (!first) return await core(internals);
    if (!first.run) return await runThrough(rest, internals, core);
    const context = contextFor(internals);
    let inner = 0;
    const returned = await first.run(context, async (changes = {}) => {
      const { signal } = changes;
      const { scope } = internals;
      const stop = () => scope.stop(interruptionFrom(signal?.reason));
      const isOwn = signal !== undefined && signal !== scope.signal;
      if (isOwn && signal.aborted) stop();
      if (isOwn) signal.addEventListener('abort', stop);
      try {
        inner = await runThrough(
          rest,
          { ...internals, state: change(internals.state, context, changes) },
          core,
        );
        return inner;
      } finally {
        signal?.removeEventListener('abort', stop);
      }
    });
    return typeof returned === 'number' ? checkExitCode(returned) : inner;
  } catch (error) {
    if (error instanceof Exit) return error.exitCode;
    throw error;
  }
}

/** Only what differs counts, so that after `{ ...context, stdout }` it is the new stream that `print` uses. */
function change(state: State, context: Context, changes: Partial<Context>): State {
  const data: Record<string, unknown> = {};
  const members = { ...state.members };
  for (const [key, value] of Object.entries(changes)) {
    if (key === 'signal' || value === context[key as keyof Context]) continue;
    (Object.hasOwn(state, key) ? data : members)[key] = value;
  }
  return { ...state, ...data, members };
}

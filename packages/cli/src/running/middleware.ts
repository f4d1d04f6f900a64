import { DefinitionError } from '../definition/definition-error.ts';
import { checkExitCode, Exit } from '../definition/interruption.ts';
import type { Cli, Context, Middleware, ToolDefinition } from '../definition/model.ts';
import { hasKind, show } from '../definition/shape.ts';
import { derive, runOf, scopeOf } from './context.ts';

/** Finishes a definition through each `config` of the stack. */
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

/** Calls `centre` through each `run` of the stack, and gives the exit code. */
export async function runThrough(
  stack: readonly Middleware[],
  context: Context,
  centre: (context: Context) => Promise<number>,
): Promise<number> {
  const [first, ...rest] = stack;
  runOf(context).context = context;
  try {
    if (!first) return await centre(context);
    if (!first.run) return await runThrough(rest, context, centre);
    let inner = 0;
    const returned = await first.run(context, async (changes = {}) => {
      const scope = scopeOf(context);
      const { signal } = changes;
      const isOwn = signal !== undefined && signal !== scope.signal;
      inner = await scope.obeying(isOwn ? signal : undefined, () =>
        runThrough(rest, derive(context, changes), centre),
      );
      return inner;
    });
    return typeof returned === 'number' ? checkExitCode(returned) : inner;
  } catch (error) {
    if (error instanceof Exit) return error.exitCode;
    throw error;
  }
}

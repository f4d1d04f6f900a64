import { ContextualError } from '../definition/contextual-error.ts';
import { checkExitCode, Exit, Interruption } from '../definition/interruption.ts';
import type { Run } from './run.ts';

/** Reports an error that nothing caught, and gives the exit code. `words` stand in for a tool that was not found. */
export async function fail(run: Run, error: unknown, words: readonly string[] = []): Promise<number> {
  if (error instanceof Exit || error instanceof Interruption) return error.exitCode;
  const { phase, context, found, settings } = run;
  const { stdout, stderr, env } = context;
  // A command that lost the reader of its output ends the tool as quietly as the tool's own write would.
  const { result } = Object(error) as { result?: { effectiveCode?: number; stderrBytes?: unknown } };
  if (result?.effectiveCode === 141 && result.stderrBytes === undefined && !stdout.isTTY) return 141;
  const { node, args = words } = found ?? {};
  // Before the command line is parsed, -v can only be looked for.
  const asked = phase !== 'running' && args.some((word) => /^(-v+|--verbose)$/.test(word));
  const verbosity = context.verbosity + Number(asked);

  if (run.key) run.scheduler.reported.add(run.key);
  const contextual = new ContextualError(error, { toolName: node?.name ?? [], args, phase });
  const chosen = run.exitCodes.map((choose) => choose(error)).find((code) => code !== undefined);
  const { name, errorHandler } = settings;
  const handled = await errorHandler(contextual, { name, verbosity, stderr, env });
  return chosen ?? (typeof handled === 'number' ? checkExitCode(handled) : 1);
}

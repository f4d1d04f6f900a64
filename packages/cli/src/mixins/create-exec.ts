import type { Defaults } from '@brood/runner';
import type { Context } from '../definition/model.ts';
import type { Environment, LogLevel } from '../definition/surroundings.ts';
import { isLogged } from '../output/logger.ts';
import { runOf } from '../running/context.ts';
import { prepareTethers } from '../running/tether.ts';
import type { Exec, Interactive, ToolRunner } from './exec-types.ts';
import { forRunner, tie } from './tied-runner.ts';
import { ToolError } from './tool-error.ts';
import { toolRunning } from './tool-running.ts';

export async function createExec(
  context: Context<object>,
  defaults: Defaults & Interactive,
  exitOnError: boolean,
): Promise<Exec<boolean>> {
  // Not a static import, which the executable's bundle would turn into a require() that can race a tool's import.
  const library = await import('@brood/runner');
  const run = runOf(context);
  await prepareTethers(run);
  const { baseLevel } = run.settings;
  const isLevelEnabled = (level: string) => isLogged(level as LogLevel, baseLevel, context.verbosity);
  const env = changesTo(process.env, context.env);
  const plain = library.createRunner({ env, logger: { ...context.logger, isLevelEnabled } });
  const runner = plain
    .with({ preferLocal: context.contextDirectory ?? context.cwd })
    .with(forRunner(defaults));
  if (exitOnError) run.exitCodes.push((error) => exitCodeOf(error, library));
  const tools = toolRunning(context, tie(plain, {}, context, library), defaults.throwOnError ?? true);
  return { ...(tie(runner, defaults, context, library) as ToolRunner<boolean>), ...tools };
}

/** As changes, so that the runner still adds its own marker to the environment. */
function changesTo(base: Environment, env: Environment): Environment {
  if (env === base) return {};
  // On Windows process.env answers to any letter case, and so would hide that `Path` has become `PATH`. A copy does not.
  const ours = { ...base };
  const names = [...Object.keys(ours), ...Object.keys(env)].filter((name) => env[name] !== ours[name]);
  return Object.fromEntries(names.map((name) => [name, env[name]]));
}

function exitCodeOf(
  error: unknown,
  { CommandError, SpawnError }: typeof import('@brood/runner'),
): number | undefined {
  if (error instanceof ToolError) return error.exitCode;
  // A child may exit with 0 and still have failed: after its timeout, or when 0 was not expected.
  if (error instanceof CommandError) return error.result.effectiveCode || 1;
  if (error instanceof SpawnError)
    return (error.cause as NodeJS.ErrnoException)?.code === 'ENOENT' ? 127 : 126;
  return undefined;
}

import { isSystemError } from '../../errors.ts';
import { buildEnvironment } from '../../plan/environment.ts';
import type { Plan } from '../../plan/plan.ts';
import { bareScriptCommand, requireProgram } from '../../plan/program.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import { ownDirectory } from '../../system/paths.ts';
import { optionNeedingShell } from './limits.ts';

type Execve = (program: string, argv: readonly string[], env: Record<string, string>) => void;

/** Node ignores these, and a program would inherit that. */
const IGNORED = ['SIGPIPE', 'SIGXFSZ'] as const;

/** `process.execve`, from Node 22.15 on, can set nothing but the environment and the name. */
export function replace(plan: Plan): void {
  const { execve, platform } = process as NodeJS.Process & { execve?: Execve };
  const inherits = plan.wires.every(
    (wire, fd) => wire.kind === 'descriptor' && wire.source.fd === fd && fd <= 2,
  );
  const changesProcess = plan.uid !== undefined || plan.gid !== undefined || plan.group !== 'inherit';
  if (!execve || platform === 'win32' || !inherits || changesProcess || optionNeedingShell(plan, platform))
    return;

  const script = bareScriptCommand(plan);
  const program = script?.[0] ?? requireProgram(plan);
  const argv = script ?? plan.argv;
  const env = buildEnvironment(plan.env, platform);
  // Besides trying the arguments' size, a child that inherits our streams makes them blocking again.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const { error } = spawnSync('/bin/sh', ['-c', ':', ...argv], { cwd: plan.cwd, env, stdio: 'inherit' });
  if (error) throw new StartFailure(error);

  const cwd = plan.cwd === undefined ? undefined : ownDirectory();
  // A signal that has a handler gets its default action back in the new program.
  const handler = (): void => {};
  for (const signal of IGNORED) process.on(signal, handler);
  try {
    if (plan.cwd !== undefined) process.chdir(plan.cwd);
    execve(program, argv, env);
  } catch (failure) {
    // The handlers stay: without them, these signals would now be fatal.
    if (cwd !== undefined) process.chdir(cwd);
    throw isSystemError(failure) ? new StartFailure(failure) : failure;
  }
}

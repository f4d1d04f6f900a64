import { showWord } from '../checking/quote.ts';
import { mask } from '../checking/secret.ts';
import { reasonOf } from '../errors.ts';
import type { Plan } from '../plan/plan.ts';
import { candidatePaths, folderOf, interpreterOf, seenFromHere } from '../plan/program.ts';
import type { StartFailure } from '../plan/start-failure.ts';
import { isWindowsPath } from '../plan/windows-paths.ts';
import { path } from '../system/builtins.ts';
import { inspect, isBarred, mayExecute, ownDirectory } from '../system/paths.ts';

export interface Explanation {
  readonly reason: string;
  /** What a shell would exit with. */
  readonly code: 126 | 127;
}

type Show = (text: string) => string;

const BARRED = 'is inside a directory that may not be entered';

const SHORTAGES: Record<string, string> = {
  EMFILE: 'this process has too many open files',
  ENFILE: 'the system has too many open files',
  EAGAIN: 'there are too many processes',
  ENOMEM: 'there is not enough memory',
  E2BIG: 'its arguments and environment are too long',
};

/**
 * Finds the true cause of a failure to start. The system's word is not enough: ENOENT may mean the program,
 * its interpreter or the working directory. A `virtual` failure has no cause on the disk, and is the program's.
 */
export function explain(
  failure: StartFailure,
  plan: Plan,
  secrets: readonly string[],
  virtual = false,
): Explanation {
  const show: Show = (text) => showWord(mask(text, secrets));
  const code = String(failure.cause.code);
  const known =
    (failure.reason && mask(failure.reason, secrets)) ??
    (SHORTAGES[code] && `${SHORTAGES[code]} (${code})`) ??
    (virtual ? undefined : folderProblem(plan, show)) ??
    stepProblem(failure, plan, show);
  const found: Explanation =
    known === undefined
      ? programProblem(failure, plan, show, virtual)
      : { reason: known, code: failure.step === 'exec' && failure.reason && code === 'ENOENT' ? 127 : 126 };
  const isRelative = (name: string | undefined): boolean => name !== undefined && !path.isAbsolute(name);
  const needsOurs =
    failure.step === 'descriptors' ||
    isRelative(plan.chroot ?? plan.cwd ?? (plan.program.includes('/') ? plan.program : undefined));
  return code === 'ENOENT' && needsOurs && !virtual && ownDirectory() === undefined
    ? { ...found, reason: `${found.reason}. This process's own directory has been deleted` }
    : found;
}

function folderProblem(plan: Plan, show: Show): string | undefined {
  const problem = (label: string, given: string, folder: string): string | undefined => {
    const stats = inspect(folder);
    if (stats?.isDirectory() && mayExecute(folder)) return undefined;
    if (!stats) return `${label} ${show(given)} ${isBarred(folder) ? BARRED : 'does not exist'}`;
    return `${label} ${show(given)} ${stats.isDirectory() ? 'may not be entered' : 'is not a directory'}`;
  };
  return (
    (plan.chroot && problem('the new root', plan.chroot, plan.chroot)) ??
    (plan.cwd && problem('the working directory', plan.cwd, folderOf(plan)))
  );
}

function stepProblem({ step, cause }: StartFailure, plan: Plan, show: Show): string | undefined {
  const identity = (['uid', 'gid'] as const)
    .filter((id) => plan[id] !== undefined)
    .map((id) => `${id} ${plan[id]}`);
  const changeIdentity = `change to ${identity.join(' and ')}`;
  const actions = {
    create: 'be given a process',
    group: `join process group ${plan.group}`,
    descriptors: 'be given its descriptors',
    chroot: `change its root to ${show(plan.chroot ?? '')}`,
    cwd: `enter the working directory ${show(plan.cwd ?? '')}`,
    rlimits: 'be given those rlimits',
    gid: changeIdentity,
    uid: changeIdentity,
    exec: undefined,
  };
  const action = actions[step ?? (cause.code === 'EPERM' && identity.length > 0 ? 'uid' : 'exec')];
  return action && `it cannot ${action}: ${reasonOf(cause)}`;
}

function programProblem({ cause }: StartFailure, plan: Plan, show: Show, virtual: boolean): Explanation {
  const isDenied = cause.code === 'EACCES';
  if (cause.code === 'ENOEXEC' || cause.code === 'EFTYPE')
    return { reason: `${show(plan.program)} is not a program for this system`, code: 126 };
  if (!isDenied && cause.code !== 'ENOENT' && cause.code !== 'ENOTDIR') {
    return { reason: `${show(plan.program)} cannot be run: ${reasonOf(cause)}`, code: 126 };
  }
  if (virtual && isDenied) return { reason: `${show(plan.program)} is not executable`, code: 126 };
  const found = candidatePaths(plan).find((candidate) => !virtual && inspect(seenFromHere(plan, candidate)));
  if (found === undefined) {
    const hint = /\s/.test(plan.program) ? '. Give each argument as an item of its own' : '';
    const isPath = process.platform === 'win32' ? isWindowsPath(plan.program) : plan.program.includes('/');
    if (isPath && isDenied && isBarred(seenFromHere(plan, plan.program)))
      return { reason: `the program ${show(plan.program)} ${BARRED}`, code: 126 };
    const fault = isPath ? 'does not exist' : 'was not found in PATH';
    return { reason: `the program ${show(plan.program)} ${fault}${hint}`, code: 127 };
  }
  const file = seenFromHere(plan, found);
  if (inspect(file)?.isDirectory()) return { reason: `${show(found)} is a directory`, code: 126 };
  if (isDenied) {
    const fault = mayExecute(file) ? `cannot be run: ${reasonOf(cause)}` : 'is not executable';
    return { reason: `${show(found)} ${fault}`, code: 126 };
  }
  const interpreter = interpreterOf(file);
  if (interpreter === undefined)
    return { reason: `the loader that ${show(found)} needs does not exist`, code: 127 };
  const hint = interpreter.endsWith('\r') ? '. The script has Windows line endings' : '';
  return {
    reason: `the interpreter ${show(interpreter)} of ${show(found)} does not exist${hint}`,
    code: 127,
  };
}

import { OptionError } from '../../errors.ts';
import type { Resource } from '../../options/resource-limits.ts';
import type { Plan } from '../../plan/plan.ts';

/** The `ulimit` flag of each resource that every `sh` can limit, and the size of the unit that it counts in. */
export const ULIMITS: Partial<Record<Resource, readonly [flag: string, unit: number]>> = {
  cpu: ['-t', 1],
  fsize: ['-f', 512],
  data: ['-d', 1024],
  stack: ['-s', 1024],
  core: ['-c', 512],
  rss: ['-m', 1024],
  nproc: ['$processes', 1],
  nofile: ['-n', 1],
  memlock: ['-l', 1024],
  as: ['-v', 1024],
};

/** A POSIX shell can name only these descriptors. */
const HIGHEST_SHELL_DESCRIPTOR = 9;

/** The option that `child_process` cannot apply to this plan by itself, so that `sh` has to. */
export function optionNeedingShell(
  { umask, limits, chroot, wires, pty }: Plan,
  platform: string,
): string | undefined {
  if (pty !== undefined) return 'pty';
  if (umask !== undefined) return 'umask';
  if (limits.length > 0) return 'rlimits';
  if (chroot !== undefined) return 'chroot';
  if (wires.some((wire, fd) => wire.kind === 'closed' && fd <= 2)) return "'close'";
  // Windows gets two pipes in place of one.
  const sharesPipe = wires.some((wire) => wire.kind === 'same' && wires[wire.as]?.kind === 'pipe');
  return sharesPipe && platform !== 'win32' ? 'merged output' : undefined;
}

/** Throws an OptionError for what the portable engine cannot do on `platform`. */
export function checkPortable(plan: Plan, platform: string): void {
  const problem = platform === 'win32' ? windowsProblem(plan) : posixProblem(plan, platform);
  if (problem) throw new OptionError(problem);
}

function windowsProblem(plan: Plan): string | undefined {
  const option =
    optionNeedingShell(plan, 'win32') ??
    (['uid', 'gid'] as const).find((name) => plan[name] !== undefined) ??
    (typeof plan.group === 'number' ? "processGroup with a group's id" : undefined);
  return option && `Option ${option} is not available on Windows`;
}

function posixProblem(plan: Plan, platform: string): string | undefined {
  const needsNative = (what: string): string => `Option ${what} needs the native engine; see engineInfo()`;
  const throughShell = optionNeedingShell(plan, platform);
  if (typeof plan.group === 'number') return needsNative("processGroup with a group's id");
  if (throughShell && plan.argv[0] !== plan.program)
    return needsNative(`argv0 together with ${throughShell}`);
  if (plan.chroot !== undefined && plan.cwd !== undefined) return needsNative('cwd together with chroot');
  if (plan.wires.some((wire, fd) => wire.kind === 'same' && fd > HIGHEST_SHELL_DESCRIPTOR)) {
    return needsNative(`fds with a shared MonitoredPipe above descriptor ${HIGHEST_SHELL_DESCRIPTOR}`);
  }
  for (const { resource, soft, hard } of plan.limits) {
    const unit = ULIMITS[resource]?.[1];
    if (unit === undefined) return needsNative(`rlimits.${resource}`);
    if ([soft, hard].some((bound) => bound !== Infinity && bound % unit !== 0)) {
      return needsNative(`rlimits.${resource} with a value that is not a multiple of ${unit}`);
    }
  }
  return undefined;
}

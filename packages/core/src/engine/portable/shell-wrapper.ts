// What `child_process` cannot do is done by a shell, which then becomes the program. The program and its
// arguments are the shell's positional parameters, and so are never read as code.
import { quoteForShell } from '../../checking/quote.ts';
import { systemError } from '../../errors.ts';
import type { ResourceLimit } from '../../options/resource-limits.ts';
import type { Plan } from '../../plan/plan.ts';
import { requireProgram } from '../../plan/program.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import { findOnPath } from '../../system/paths.ts';
import { ULIMITS } from './limits.ts';

/** What `child_process.spawn` is to run. */
export interface Invocation {
  readonly program: string;
  readonly argv: readonly string[];
  readonly env: Record<string, string>;
  readonly uid: number | undefined;
  readonly gid: number | undefined;
}

/** Variables that a shell adds by itself. */
const ADDED_BY_SHELL = ['PWD', 'OLDPWD', 'SHLVL', '_'];
/** Names that a shell resets, acts on or, since they are not identifiers, drops; and those that macOS takes from it. */
const CHANGED_BY_SHELL =
  /^(?:PWD|OLDPWD|SHLVL|_|IFS|OPTIND|OPTARG|OPTERR|PPID|E?UID|LINENO|RANDOM|SECONDS|PS\d|SHELLOPTS|BASH\w*|DYLD_\w*|LD_LIBRARY_PATH|processes)$|^\d|\W/;

const EPERM = -1;
const ENOENT = -2;

export function throughShell(plan: Plan, env: Record<string, string>, platform: string): Invocation {
  // The shell would report a missing program as an exit code of 127.
  const found = requireProgram(plan);
  const limits = limitLines(plan.limits);
  if (limits.length > 0) rehearseLimits(limits, plan);
  const script = [
    ...(plan.umask === undefined ? [] : [`umask ${plan.umask.toString(8)}`]),
    ...limits,
    `exec "$@"${redirections(plan)}`,
  ];

  // `env` puts back, after the shell, whatever the shell would have changed.
  const entries = Object.entries(env);
  const restored = entries.filter(([name]) => CHANGED_BY_SHELL.test(name));
  const command = [
    ...['/usr/bin/env', ...ADDED_BY_SHELL.flatMap((name) => ['-u', name]), '--'],
    ...restored.map(([name, value]) => `${name}=${value}`),
    // `env` would take a path with `=` for one more variable.
    ...(plan.program.includes('=') ? ['/usr/bin/nice', '-n', '0', '--'] : []),
    ...(plan.chroot === undefined ? [] : chrootCommand(plan, plan.chroot, platform)),
    env.PATH === undefined ? found : plan.program,
    ...plan.argv.slice(1),
  ];
  return {
    program: '/bin/sh',
    argv: ['sh', '-c', script.join(' && '), 'sh', ...command],
    env: Object.fromEntries(entries.filter(([name]) => !CHANGED_BY_SHELL.test(name))),
    // Only root can change the root, so `chroot` changes the user afterwards.
    uid: plan.chroot === undefined ? plan.uid : undefined,
    gid: plan.chroot === undefined ? plan.gid : undefined,
  };
}

function redirections({ wires, pty }: Plan): string {
  const redirect = wires.map((wire, fd) => {
    // The first terminal that a session's leader opens becomes the session's.
    if (fd === 0 && pty !== undefined) return ` 0<>${quoteForShell(pty)}`;
    if (wire.kind === 'same') return ` ${fd}>&${wire.as}`;
    return wire.kind === 'closed' && fd <= 2 ? ` ${fd}>&-` : '';
  });
  return redirect.join('');
}

function limitLines(limits: readonly ResourceLimit[]): string[] {
  return limits.flatMap(({ resource, soft, hard }) => {
    const [flag, unit] = ULIMITS[resource] as readonly [string, number];
    const count = (bound: number): string => (bound === Infinity ? 'unlimited' : String(bound / unit));
    // dash calls the limit on processes -p, and other shells -u.
    const chooseFlag = '{ ulimit -u >/dev/null 2>&1 && processes=-u || processes=-p; }';
    const lines = [`ulimit ${flag} ${count(hard)}`, `ulimit -S ${flag} ${count(soft)}`];
    return resource === 'nproc' ? [chooseFlag, ...lines] : lines;
  });
}

/** A limit that is refused must fail the start, and not look like a failure of the program. */
function rehearseLimits(lines: readonly string[], { uid, gid }: Plan): void {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const { status, error } = spawnSync('/bin/sh', ['-c', lines.join(' && ')], {
    stdio: 'ignore',
    env: {},
    uid,
    gid,
  });
  if (error) throw new StartFailure(error);
  if (status !== 0) throw new StartFailure(systemError(EPERM, 'setrlimit'), 'rlimits');
}

function chrootCommand({ uid, gid }: Plan, root: string, platform: string): string[] {
  if (process.geteuid?.() !== 0) throw new StartFailure(systemError(EPERM, 'chroot'), 'chroot');
  const program = findOnPath('chroot', '/usr/sbin:/sbin:/usr/bin:/bin');
  if (!program)
    throw new StartFailure(systemError(ENOENT, 'chroot'), 'chroot', 'the chroot program is missing');
  if (uid === undefined && gid === undefined) return [program, '--', root];
  const [user, group] = [String(uid ?? process.getuid?.()), String(gid ?? process.getgid?.())];
  const identity =
    platform === 'linux' ? [`--userspec=${user}:${group}`, '--groups='] : ['-u', user, '-g', group];
  return [program, ...identity, '--', root];
}

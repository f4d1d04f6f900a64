import { toPath } from '../checking/rules.ts';
import { OptionError } from '../errors.ts';
import type { CheckedCommand } from '../options/command.ts';
import { listLimits, type ResourceLimit } from '../options/resource-limits.ts';
import type { SpawnOptions } from '../options/spawn-options.ts';
import { hasTerminal } from '../system/terminal.ts';
import type { Environment } from './environment.ts';
import { chooseGroup } from './group.ts';
import { shellInvocation } from './shell.ts';
import type { Wire } from './wires.ts';

/** Everything that an engine needs to start one process. */
export interface Plan {
  /** A path, or a name to look up in PATH. */
  readonly program: string;
  readonly argv: readonly string[];
  /** On Windows: the arguments are pieces of a command line, and must not be quoted again. */
  readonly verbatim: boolean;
  readonly env: Environment;
  readonly cwd: string | undefined;
  /** What each descriptor of the process is, from 0 up. */
  readonly wires: readonly Wire[];
  readonly group: 'new' | 'inherit' | number;
  /** The options of these names, for a system that must be told them at the start. */
  readonly tree: { readonly killTree: boolean; readonly killDaemons: boolean; readonly cleanup: boolean };
  /** The path of the terminal that its first three wires are. It leads a new session, which has that terminal. */
  readonly pty?: string;
  readonly uid: number | undefined;
  readonly gid: number | undefined;
  readonly umask: number | undefined;
  readonly limits: readonly ResourceLimit[];
  readonly chroot: string | undefined;
  /** What the caller asked for. Only fakes look at it. */
  readonly request: {
    readonly command: CheckedCommand;
    readonly options: object;
    readonly secrets?: readonly string[];
    readonly host?: string | undefined;
  };
}

export function planProcess(
  request: Plan['request'],
  options: SpawnOptions,
  env: Environment,
  wires: readonly Wire[],
): Plan {
  const { command } = request;
  const { killTree = true, killDaemons = true, cleanup = true } = options;
  if (typeof command.text === 'string' && options.shell === false) {
    throw new OptionError(
      "The command is a shell line, but option shell is false. Pass an array: ['ls', '-l']",
    );
  }
  const { words, verbatim } =
    typeof command.text === 'string'
      ? shellInvocation(command.text, options.shell || undefined, command.needsPosixShell, process.platform)
      : { words: command.text, verbatim: false };
  return {
    program: words[0] as string,
    argv: options.argv0 === undefined ? words : words.with(0, options.argv0),
    verbatim,
    env,
    cwd: options.cwd === undefined ? undefined : toPath(options.cwd),
    wires,
    group: chooseGroup(options, process.platform, hasTerminal),
    tree: { killTree, killDaemons, cleanup },
    uid: options.uid,
    gid: options.gid,
    umask: options.umask,
    limits: listLimits(options.rlimits),
    chroot: options.chroot === undefined ? undefined : toPath(options.chroot),
    request,
  };
}

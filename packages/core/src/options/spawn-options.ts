import {
  aBoolean,
  aDuration,
  aFunction,
  anInteger,
  aPath,
  aSignal,
  aText,
  checkOptions,
  checkText,
  describe,
  isRecord,
  oneOf,
  permissions,
  type Rule,
  type Rules,
  refuse,
  rule,
} from '../checking/rules.ts';
import type { Secret } from '../checking/secret.ts';
import { OptionError } from '../errors.ts';
import type { Child } from './child.ts';
import type { CheckedCommand } from './command.ts';
import { checkWord } from './command.ts';
import { aResourceLimitSet, type ResourceLimits } from './resource-limits.ts';
import type { StreamOptions } from './targets.ts';
import { anInputTarget, anOutputTarget, extraTargets } from './targets.ts';

/** One step of a timeout. `after` counts from the start of the command. */
export interface TimeoutStep<Running = Child> {
  readonly after: number;
  /** A signal for the tree, or a function. If the function throws, the tree is killed and the call rejects. */
  readonly action: NodeJS.Signals | ((child: Running) => unknown);
}

/** How to start and supervise a command. Times are milliseconds. No option changes this process. */
export interface SpawnOptions extends StreamOptions {
  /** The working directory. Under `chroot` it is a path inside the new root. Default: ours. */
  readonly cwd?: string | URL | undefined;
  /** Variables to add to ours. `null` or `undefined` removes one. */
  readonly env?: Readonly<Record<string, string | number | Secret | null | undefined>> | undefined;
  /** `false` gives the child only what is in `env`. Default: `true`. */
  readonly inheritEnv?: boolean | undefined;
  /** The shell that runs a string command; `false` refuses string commands. Default: `/bin/sh`, or `cmd.exe`. */
  readonly shell?: string | false | undefined;
  /** What the program is told that its name is. */
  readonly argv0?: string | undefined;
  /** A label, for the result, errors and logs. */
  readonly name?: string | undefined;
  /** The user to run as. Supplementary groups are dropped. */
  readonly uid?: number | undefined;
  /** The group to run as. */
  readonly gid?: number | undefined;
  /** The permissions to withhold from files that the child creates, such as `0o077`. */
  readonly umask?: number | undefined;
  /** Limits on resources, such as `{ nofile: 64, cpu: [soft, hard] }`. */
  readonly rlimits?: ResourceLimits | undefined;
  /** The directory that the child sees as `/`. The program is looked up inside it. */
  readonly chroot?: string | URL | undefined;
  /**
   * Stops the tree after this long; 0 and Infinity mean never. With steps, the command has timed out once one of
   * them signals it or the last one runs, and SIGKILL follows the last by `killGrace`. Default: none.
   */
  readonly timeout?: number | readonly TimeoutStep[] | undefined;
  /** Stops the tree when it aborts. If it has already, nothing starts. */
  readonly signal?: AbortSignal | undefined;
  /** The signal that asks the tree to end. Default: `'SIGTERM'`. */
  readonly killSignal?: NodeJS.Signals | undefined;
  /** How long the tree has after `killSignal`, before SIGKILL. Default: 5000. */
  readonly killGrace?: number | undefined;
  /** `false` signals the child alone, and not what it started. Default: `true`. */
  readonly killTree?: boolean | undefined;
  /** `false` spares what has detached itself, such as a tmux server or a Gradle daemon. Not on Windows. Default: `true`. */
  readonly killDaemons?: boolean | undefined;
  /** `'auto'`, the default, is `'inherit'` if this process has a terminal, else `'new'`. A number joins that group. */
  readonly processGroup?: 'auto' | 'new' | 'inherit' | number | undefined;
  /** `false` lets the child outlive this process, which it then keeps alive only while awaited. Default: `true`. */
  readonly cleanup?: boolean | undefined;
}

const anEnvironment: Rule = (env, name) => {
  // process.env is not a plain object in every runtime.
  if (!isRecord(env) && env !== process.env) refuse(name, 'an object', env);
  for (const [key, value] of Object.entries(env as object)) {
    if (key === '' || key.includes('=', 1) || (key[0] === '=' && process.platform !== 'win32')) {
      throw new OptionError(
        `${name} has the name ${describe(key)}, but a name cannot be empty or contain '='`,
      );
    }
    checkText(key, `A name in ${name.toLowerCase()}`);
    if (value !== null && value !== undefined) checkWord(value, `${name}[${describe(key)}]`);
  }
};

const aFiniteDuration: Rule = rule(
  'a finite number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
);

const STEP_RULES: Rules<TimeoutStep> = {
  after: aFiniteDuration,
  action: (action, name) => (typeof action === 'string' ? aSignal : aFunction)(action, name),
};

const aTimeout: Rule = (timeout, name) => {
  if (!Array.isArray(timeout)) return aDuration(timeout, name);
  for (const [index, step] of timeout.entries()) {
    checkOptions(step, STEP_RULES, `${name}[${index}]`);
    if (step.after === undefined || step.action === undefined) {
      refuse(`${name}[${index}]`, '{ after, action }', step);
    }
  }
};

const anId: Rule = anInteger(0, 2 ** 31 - 1);
const aGroupName: Rule = oneOf(['auto', 'new', 'inherit'], " or a group's id");

export const SPAWN_RULES: Rules<SpawnOptions> = {
  cwd: aPath,
  env: anEnvironment,
  inheritEnv: aBoolean,
  shell: (shell, name) => {
    if (shell === true)
      refuse(name, "a shell's path or false", shell, '. A string command always uses a shell');
    if (shell !== false) aText(shell, name);
  },
  argv0: aText,
  name: aText,
  uid: anId,
  gid: anId,
  umask: permissions(0o777),
  rlimits: aResourceLimitSet,
  chroot: aPath,
  stdin: anInputTarget,
  stdout: anOutputTarget,
  stderr: anOutputTarget,
  fds: extraTargets,
  timeout: aTimeout,
  signal: rule("an AbortSignal (a signal's name goes in killSignal)", (signal) => {
    const { aborted, addEventListener } = Object(signal) as Partial<AbortSignal>;
    return typeof aborted === 'boolean' && typeof addEventListener === 'function';
  }),
  killSignal: aSignal,
  killGrace: aFiniteDuration,
  killTree: aBoolean,
  killDaemons: aBoolean,
  processGroup: (group, name) =>
    (typeof group === 'number' ? anInteger(1, 2 ** 31 - 1) : aGroupName)(group, name),
  cleanup: aBoolean,
};

/** Throws an OptionError for an option that the command or another option leaves nothing to do. */
export function refuseIdleOptions(
  { shell, killTree, killDaemons }: Pick<SpawnOptions, 'shell' | 'killTree' | 'killDaemons'>,
  commands: readonly CheckedCommand[],
): void {
  if (shell && !commands.some(({ text }) => typeof text === 'string')) {
    throw new OptionError('Option shell is for a string command, but an array never meets a shell');
  }
  if (killDaemons && killTree === false) {
    throw new OptionError(
      'Option killDaemons is true, but option killTree is false, which spares all but the child',
    );
  }
}

export const DEFAULT_KILL_SIGNAL: NodeJS.Signals = 'SIGTERM';
export const DEFAULT_KILL_GRACE = 5000;

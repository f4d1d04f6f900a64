import { reasonOf, systemError } from '../../errors.ts';
import type { StartStep } from '../../plan/start-failure.ts';
import { openAddon } from '../addon-file.ts';

/** The functions of native/addon.c. A negative result is an errno. Descriptors are those that it opened. */
export interface Addon {
  /** Returns `[pid, pidfd]`, or `[errno, index in STEPS]`. With `inPlace` it becomes the program. */
  launch(inPlace: boolean, ...launch: LaunchArguments): [number, number];
  /** `status` is the exit code, or the negated signal. Times are microseconds, and `maxRss` is KiB. It reaps nothing. */
  status(pidfd: number): [status: number, userTime: number, systemTime: number, maxRss: number] | number;
  pipe(bothWays: boolean, forOtherUsers: boolean): [read: number, write: number] | number;
  read(fd: number, into: Buffer): number;
  /** For any socket, and from Linux 6.4 on any pipe. */
  writeNow(fd: number, bytes: Buffer): number;
  /** How many bytes can be read now. */
  waiting(fd: number): number;
  duplicate(fd: number): number;
  /** Leaves `fd` for the caller to close. */
  release(fd: number): void;
  /** Makes `fd` non-blocking, and calls back for as long as it is readable. */
  watch(fd: number, onReadable: () => void): number;
  pause(fd: number, paused: boolean): void;
  keepAlive(fd: number, keep: boolean): void;
  /** Closing a pidfd reaps the child, and first kills it if `status` has not seen it end. */
  close(fd: number): void;
  /** See native/terminal.h. */
  terminalModes(): number[] | undefined;
  restoreTerminal(modes: readonly number[], groups: readonly number[]): void;
  /** See native/pty.h. */
  openPty(echo: boolean, crlf: boolean, flowControl: boolean): [master: number, number: number] | number;
  resizePty(master: number, columns: number, rows: number): number;
  isCanonical(master: number): number;
  probe(): number;
  /** Grows when the process's environment changes. Only the main thread can tell, and only under glibc. */
  environmentVersion(): number;
}

/** The fields of `Launch` in native/launch.h. A list of strings is one string, with a NUL after each item. */
export type LaunchArguments = [
  paths: string,
  argv: string,
  env: string,
  cwd: string,
  root: string,
  group: number,
  umask: number,
  uid: number,
  gid: number,
  sources: number[],
  limits: number[],
  mark: number,
];

export const STEPS: readonly StartStep[] = [
  ...(['create', 'group', 'descriptors', 'chroot', 'cwd'] as const),
  ...(['rlimits', 'gid', 'uid', 'exec'] as const),
];
export const SOURCE_CLOSED = -1;
export const SOURCE_NULL = -2;
export const GROUP_SESSION = -2;
export const MARK_NONE = 0;
export const MARK_CLEAR = -1;

/** As the addon returns them. */
export const ERRNO = {
  ENOENT: -2,
  ENOEXEC: -8,
  EAGAIN: -11,
  ENOMEM: -12,
  ENFILE: -23,
  EMFILE: -24,
  EOPNOTSUPP: -95,
  ECONNRESET: -104,
} as const;

/** The addon, or the reason why it cannot be used. */
export function loadAddon(): Addon | string {
  if (process.platform !== 'linux')
    return `the native engine runs on Linux and Windows only, not on ${process.platform}`;
  const addon = openAddon<Addon>();
  try {
    return typeof addon === 'string' ? addon : (whyUnfit(addon) ?? addon);
  } catch (error) {
    return `the addon did not load: ${reasonOf(error)}`;
  }
}

function whyUnfit(addon: Addon): string | undefined {
  const errno = addon.probe();
  if (errno === ERRNO.EMFILE || errno === ERRNO.ENFILE) return undefined;
  if (errno < 0) {
    return `the kernel refuses pidfd_open or close_range (Linux 5.9): ${reasonOf(systemError(errno, 'probe'))}`;
  }
  // Some emulators turn vfork into fork, and then a child cannot report that it failed. This one must fail.
  const [outcome, pidfd] = addon.launch(false, '', '', '', '', '', -1, -1, -1, -1, [], [], MARK_NONE);
  if (outcome === ERRNO.ENOENT || outcome === ERRNO.EAGAIN || outcome === ERRNO.ENOMEM) return undefined;
  if (outcome > 0) addon.close(pidfd);
  return 'this system does not support vfork with a pidfd';
}

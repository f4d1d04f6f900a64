import { openAddon } from '../addon-file.ts';

/** A process and its job object, until `release`. */
export type Child = { readonly child: unique symbol };

/** The functions of native/windows/addon.c. A negative result is an errno of libuv's. */
export interface Addon {
  /** The fields of `Launch` in native/windows/launch.h. `onExit` is called once. */
  launch(
    file: string,
    line: string,
    environment: string,
    cwd: string,
    sources: number[],
    flags: number,
    onExit: () => void,
  ): [pid: number, isLoose: 0 | 1, child: Child] | number;
  /** The usage is the whole job's. Times are microseconds, and `peak` is bytes. */
  status(child: Child): [exitCode: number, userTime: number, systemTime: number, peak: number];
  /** The pids in the job and in the jobs that nest in it, or the first 256 of them. */
  members(child: Child): number[];
  /** With the exit code 1. */
  terminate(child: Child, wholeJob: 0 | 1): void;
  keepAlive(child: Child, keep: 0 | 1): void;
  /** What is left in the job runs on. */
  release(child: Child): void;
  /** Two handles. */
  pipe(use: number): [ours: number, theirs: number] | number;
  close(handle: number): void;
  handleOf(fd: number): number;
  /** The descriptor then owns the handle. */
  descriptorFor(handle: number): number;
  /** What the job that this process is in, if any, forbids it to do to the desktop. */
  restrictions(): number;
}

export const SOURCE_CLOSED = -1;
export const SOURCE_NULL = -2;
export const NEW_GROUP = 1;
export const ENDS_WITH_US = 2;
export const HOLDS_CHILD_ALONE = 4;
export const PIPE_USES = { in: 1, out: 2, both: 3 } as const;

/** The addon, or the reason why it cannot be used. */
export function loadWindowsAddon(): Addon | string {
  const addon = openAddon<Addon>();
  if (typeof addon === 'string') return addon;
  if (!addon.restrictions) return "the addon did not load: this program does not export Node's functions";
  return addon.restrictions() === 0 ? addon : 'this process is in a job object in which no other can nest';
}

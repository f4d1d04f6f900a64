import type { Writable } from 'node:stream';
import type { Plan } from '../plan/plan.ts';
import type { Usage } from '../result.ts';

/** The system calls behind a command. Decisions about waiting, stopping and redirecting are made above it. */
export interface Engine {
  /** Its processes are simulated: their pids must never be signalled or searched for. */
  readonly virtual?: boolean;
  /** Throws an OptionError if the plan asks for what this engine cannot do. It has no side effects. */
  check?(plan: Plan): void;
  /** Throws a StartFailure, or calls `onEnd` once, later. */
  start(plan: Plan, onEnd: (ending: Ending) => void): Process;
  /** Turns this process into the program. Returns if it cannot do that for this plan, or throws a StartFailure. */
  replace?(plan: Plan): void;
  /** A pipe for others to write to. Absent where the engine can make pipes only while starting a child. */
  makePipe?(): { readonly reader: Reader; readonly fd: number; closeFd(): void };
}

export interface Process {
  /** Undefined if a failure to start is yet to be reported. */
  readonly pid: number | undefined;
  /** Our ends of its pipes, by its descriptor numbers. The caller closes them. */
  readonly readers: readonly (Reader | undefined)[];
  readonly writers: readonly (Writer | undefined)[];
  /** Signals this process alone. Does nothing once it has been reaped. */
  signal(signal: NodeJS.Signals): void;
  /** Whether the running process keeps the event loop alive, as it does at first. */
  keepAlive(keep: boolean): void;
}

export interface Ending {
  readonly exitCode: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly usage?: Usage;
  /** Set if the process never started. */
  readonly failure?: StartFailure;
  /** Set if the code behind a virtual process threw. The caller gets that error as it is. */
  readonly thrown?: { readonly error: unknown };
}

export interface ReadListener {
  /** The memory of `chunk` may be reused once this returns. */
  data(chunk: Buffer): void;
  /** At end of file, or on a failure. The reader has closed itself. */
  end(error?: Error): void;
}

/** Our end of a pipe that a child writes to. Every method is harmless once it is closed. */
export interface Reader {
  /** Starts reading. It is called at most once. */
  read(listener: ReadListener): void;
  pause(paused: boolean): void;
  /** Delivers what the pipe holds now, even while paused, and the end if no writer is left. */
  flush(): Promise<void> | undefined;
  keepAlive(keep: boolean): void;
  /** The listener hears no more. */
  close(): void;
  /** Closes it so that its writer gets SIGPIPE. Absent where `close` does that by itself. */
  breakPipe?(): Promise<void>;
}

/** Our end of a pipe that a child reads from. */
export interface Writer {
  /** Always the same stream. The caller listens for its errors. Unless it is writing, it keeps nothing alive. */
  stream(): Writable;
  close(): void;
}

export type StartStep =
  'create' | 'group' | 'descriptors' | 'chroot' | 'cwd' | 'rlimits' | 'gid' | 'uid' | 'exec';

/** Why a process did not start, before it is put into words for the user. */
export class StartFailure extends Error {
  declare readonly cause: NodeJS.ErrnoException;
  /** Undefined if the engine cannot tell. */
  readonly step: StartStep | undefined;
  /** The whole reason, where the thrower knows it. */
  readonly reason: string | undefined;

  constructor(cause: NodeJS.ErrnoException, step?: StartStep, reason?: string) {
    super(reason ?? cause.message, { cause });
    this.step = step;
    this.reason = reason;
  }
}

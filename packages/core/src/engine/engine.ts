import type { Plan } from '../plan/plan.ts';
import type { StartFailure } from '../plan/start-failure.ts';
import type { Usage } from '../result.ts';
import type { Reader, Writer } from '../system/pipe-ends.ts';
import type { Enclosure } from '../tree/tree.ts';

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
  /** Writes what fits, even to a blocking descriptor, and gives the count. Undefined if it cannot for this one. */
  writeNow?(fd: number, bytes: Buffer): number | undefined;
  /** A terminal for a child. Throws the system's error. */
  openPty?(settings: PtySettings): Pty;
  readonly terminal?: Terminal;
}

export interface PtySettings {
  readonly columns: number;
  readonly rows: number;
  readonly echo: boolean;
  readonly crlf: boolean;
  /** Whether Ctrl-S stops the output. */
  readonly flowControl: boolean;
}

/** Our side of a pseudo-terminal. It is not used after `close`. */
export interface Pty {
  /** It does not block. */
  readonly fd: number;
  /** The child's side. */
  readonly path: string;
  /** To be called once the caller has that side open. */
  opened?(): void;
  /** Calls back for as long as `fd` is readable, and returns a function that pauses that. Undefined if it cannot. */
  watch?(onReadable: () => void): ((paused: boolean) => void) | undefined;
  resize(columns: number, rows: number): void;
  /** Whether the kernel gathers input into lines. */
  isCanonical(): boolean;
  close(): void;
}

/** This process's controlling terminal. */
export interface Terminal {
  /** Reading the modes takes a process, and so is worth avoiding. */
  readonly isCostly: boolean;
  modes(): TerminalModes | undefined;
  isInForeground(): boolean;
  /** Has it show output as it is, with no CR added. */
  passOutput(): void;
  /** Takes the foreground back from any of `groups` if it can, and then, only in the foreground, sets the modes. */
  restore(modes: TerminalModes | undefined, groups: readonly number[]): void;
}

export interface TerminalModes {
  /** Only the engine can read this. It is the same for the same modes. */
  readonly text: string;
  /** It echoes and edits lines, as a shell leaves it for a command. */
  readonly isCooked: boolean;
}

export interface Process {
  /** Undefined if a failure to start is yet to be reported. */
  readonly pid: number | undefined;
  /** Our ends of its pipes, by its descriptor numbers. The caller closes them. */
  readonly readers: readonly (Reader | undefined)[];
  readonly writers: readonly (Writer | undefined)[];
  /** Signals this process alone. Does nothing once it has ended. */
  signal(signal: NodeJS.Signals): void;
  /** Present if its tree need not be searched for. */
  readonly enclosure?: Enclosure | undefined;
  /** Present if a process that has ended keeps its number, for its group too, until this reaps it. */
  readonly release?: (() => void) | undefined;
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

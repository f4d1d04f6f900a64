/** Where the system itself keeps track of a process and all that it starts, as Windows does with a job object. */
export interface Enclosure {
  members(): readonly number[];
  end(signal: NodeJS.Signals): Promise<unknown> | undefined;
  /** The job is over, and what is left may outlive this process. */
  close?(): void;
}

/** A process that we started ourselves. */
export interface Root {
  readonly pid: number;
  /** On our monotonic clock. */
  readonly startedAt: number;
  /** `'held'`: it has ended, but is not reaped, so its number is still ours. */
  readonly state: 'running' | 'held' | 'reaped';
  readonly leadsGroup: boolean;
  readonly virtual: boolean;
  readonly enclosure?: Enclosure | undefined;
  signal(signal: NodeJS.Signals): void;
  /** Reaps it, if it is held. */
  release(): void;
  /** Once it is reaped, this is told what is left of the claim on its number. */
  claimed(until: number | undefined): void;
}

/** All that a command started. Members are pids, and where those are unknown, groups as negative numbers. */
export interface Tree {
  /** Signals each member once, and tells which they were. `wake` also continues those that are stopped. */
  signal(signal: NodeJS.Signals, wake?: boolean): Promise<readonly number[]> | readonly number[];
  /** The members that are left. Undefined if there seem to be none, but that is not yet sure. */
  survivors(): readonly number[] | undefined;
  /** To be called in the instant that a root is reaped, while what it leaves behind can still be told from strangers. */
  reaped?(root: Root): void;
  /** Every process group that it has been seen to have. */
  readonly groups?: ReadonlySet<number>;
  /** It will not be signalled again. */
  close?(): void;
}

export function runningOf(roots: readonly Root[]): Root[] {
  return roots.filter((root) => root.state === 'running');
}

export function runningPids(roots: readonly Root[]): number[] {
  return runningOf(roots).map((root) => root.pid);
}

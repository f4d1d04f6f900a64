/** A process that we started ourselves. */
export interface Root {
  readonly pid: number;
  /** When it was reaped, after which its pid may be reused. Undefined while it runs. */
  readonly endedAt: number | undefined;
  readonly leadsGroup: boolean;
  readonly virtual: boolean;
  signal(signal: NodeJS.Signals): void;
}

/** All that a command started. Members are pids, and where those are unknown, groups as negative numbers. */
export interface Tree {
  /** Signals each member once, and tells which they were. `wake` also continues those that are stopped. */
  signal(signal: NodeJS.Signals, wake?: boolean): Promise<readonly number[]> | readonly number[];
  /** The members that are left. Undefined if there seem to be none, but that is not yet sure. */
  survivors(): readonly number[] | undefined;
}

export function runningOf(roots: readonly Root[]): Root[] {
  return roots.filter((root) => root.endedAt === undefined);
}

export function runningPids(roots: readonly Root[]): number[] {
  return runningOf(roots).map((root) => root.pid);
}

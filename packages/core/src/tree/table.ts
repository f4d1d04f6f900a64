/** One process. Start times are on the clock of the table's source. */
export interface Entry {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  /** Where the source cannot tell, its group. */
  readonly session: number;
  /** It started at this time, or up to the table's `precision` later. */
  readonly started: number;
  /** `'changing'`: it is in the middle of `execve` or of exiting, and so may have markers that are not listed. */
  readonly state: 'alive' | 'changing' | 'zombie';
  readonly markers: readonly string[];
}

/** The processes at one moment, without the one that reads them. */
export interface Listing {
  readonly entries: readonly Entry[];
  readonly precision: number;
  /** The session in which commands start, unless they get one of their own. */
  readonly home: number | undefined;
}

/** Where a process table comes from. */
export interface TableSource {
  /** Lets the guardian make the same source, with the same clock. */
  readonly recipe: string;
  /** Undefined if it cannot be read now. */
  list(): Listing | undefined;
  /** The latest time at which this process may have started. */
  ownStart(): number;
  /** When the process that has this pid now started. Undefined if there is none, or if that is costly to tell. */
  startOf(pid: number): number | undefined;
  /** Whether it has traded its parent's stdout and stderr for files, as a daemon does. False if that is unknown. */
  hasLetGo(entry: Entry): boolean;
}

/** A listing that can be searched. */
export interface ProcessTable extends Omit<Listing, 'entries'> {
  readonly source: TableSource;
  /** When the reading began, on our monotonic clock. */
  readonly readAt: number;
  readonly byPid: ReadonlyMap<number, Entry>;
  /** By the pid of their parent, group leader and session leader, and by each of their markers. */
  readonly byRelation: ReadonlyMap<number | string, readonly Entry[]>;
}

export function tableOf({ entries, ...facts }: Listing, source: TableSource, readAt: number): ProcessTable {
  const byRelation = new Map<number | string, Entry[]>();
  for (const entry of entries) {
    for (const relation of new Set([entry.parent, entry.group, entry.session, ...entry.markers])) {
      if (!byRelation.get(relation)?.push(entry)) byRelation.set(relation, [entry]);
    }
  }
  return { ...facts, source, readAt, byPid: new Map(entries.map((entry) => [entry.pid, entry])), byRelation };
}

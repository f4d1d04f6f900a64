import { now } from '../system/clock.ts';
import { sendSignal } from '../system/send-signal.ts';
import { type Claims, membershipIn, type Scope } from './membership.ts';
import { readProcessTable, whenTableIsFresh } from './readings.ts';
import type { ProcessTable } from './table.ts';
import { type Root, runningOf, runningPids, type Tree } from './tree.ts';

/** With no table, the only proof that a number is ours is that it has answered every probe, at most this far apart. */
const LONGEST_GAP = 1000;
const PROBE_INTERVAL = 50;

/** After this many readings in a row that leave a group undecided, it counts as a stranger's. */
const MOST_DOUBTS = 50;

/** Signals `roots` and what it can trace to them with no table, and `targets` too. Undefined if it cannot be used. */
export type LastResort = (
  roots: readonly Root[],
  targets: readonly number[],
  signal: NodeJS.Signals,
) => Promise<void> | undefined;

/** What is known of a tree whose roots are not our children. */
export interface Legacy {
  readonly claims: Claims;
  /** The pids, and the groups as negative numbers, that were ours a moment ago. */
  readonly targets: readonly number[];
}

/** Whether `table` was read after `root` had ended. Roots that end together can then share one reading. */
function showsEnded(table: ProcessTable, { pid, startedAt }: Root): boolean {
  const entry = table.byPid.get(pid);
  return table.readAt > startedAt && (!entry || (entry.state === 'zombie' && entry.parent === process.pid));
}

/** A tree that is followed from one reading of the process table to the next. No number is used without proof. */
export class TracedTree implements Tree {
  readonly groups = new Set<number>();
  readonly #roots: readonly Root[];
  readonly #scope: Scope;
  readonly #lastResort: LastResort | undefined;
  #claims: Map<number, number>;
  #members: readonly number[] = [];
  /** What reaches each member once: groups, which no fork can slip past, and the pids of the rest. */
  #targets: readonly number[];
  #lookedAt = now();
  #doubts = 0;
  #emptyIn: ProcessTable | undefined;
  #probing: NodeJS.Timeout | undefined;

  constructor(roots: readonly Root[], scope: Scope, lastResort?: LastResort, legacy?: Legacy) {
    this.#roots = roots;
    this.#scope = scope;
    this.#lastResort = lastResort;
    this.#claims = new Map(legacy?.claims);
    this.#targets = legacy?.targets ?? [];
  }

  signal(signal: NodeJS.Signals, wake = false): Promise<readonly number[]> | readonly number[] {
    return whenTableIsFresh(() => {
      // The search comes first: a signal may end the parents through which their children are found.
      const table = this.#look();
      const members = this.#members;
      const walking = table ? undefined : this.#lastResort?.(runningOf(this.#roots), this.#targets, signal);
      if (walking) return walking.then(() => members);
      this.#send(table, wake ? [signal, 'SIGCONT'] : [signal]);
      return members;
    });
  }

  survivors(): readonly number[] | undefined {
    // Where the look needs no table it is cheap, and keeps the proof alive.
    if (this.#probing || runningPids(this.#roots).length === 0) return this.#survivorsIn(this.#look());
    return runningPids(this.#roots);
  }

  reaped(root: Root): void {
    this.#claims.delete(root.pid);
    this.#targets = this.#targets.filter((target) => Math.abs(target) !== root.pid);
    if (sendSignal(-root.pid, 0)) this.#look(root);
    else root.claimed(undefined);
  }

  close(): void {
    clearInterval(this.#probing);
  }

  #survivorsIn(table: ProcessTable | undefined): readonly number[] | undefined {
    if (!table || this.#members.length > 0) {
      this.#emptyIn = undefined;
      return this.#members;
    }
    // One reading can miss a process, whose environment is blank for a moment while it executes a program.
    const isSure = this.#emptyIn !== undefined && this.#emptyIn !== table && this.#doubts === 0;
    this.#emptyIn = table;
    // A group that still exists has only zombies in it, or a process that forks faster than the table can be read.
    if (isSure) this.#send(table, ['SIGKILL']);
    return isSure ? [] : undefined;
  }

  #send(table: ProcessTable | undefined, signals: readonly NodeJS.Signals[]): void {
    for (const signal of signals) {
      for (const target of this.#targets) {
        const id = Math.abs(target);
        const isHeld = this.#roots.some((root) => root.pid === id && root.state !== 'reaped');
        // The table is some milliseconds old by now.
        const started = isHeld ? undefined : table?.source.startOf(id);
        if (started === undefined || started <= (this.#claims.get(id) ?? -Infinity))
          sendSignal(target, signal);
      }
    }
  }

  /** Brings the members and targets up to date. `justReaped` has left a group behind. */
  #look(justReaped?: Root): ProcessTable | undefined {
    const shared = readProcessTable();
    const table = shared && justReaped && !showsEnded(shared, justReaped) ? readProcessTable(now()) : shared;
    if (table) this.#search(table, justReaped);
    else this.#probe(justReaped);
    this.#lookedAt = now();
    for (const target of this.#targets) if (target < 0) this.groups.add(-target);
    for (const root of this.#roots.filter(({ state }) => state === 'reaped')) {
      const isProbed = !table && this.#targets.includes(-root.pid);
      root.claimed(isProbed ? Infinity : this.#claims.get(root.pid));
    }
    return table;
  }

  #search(table: ProcessTable, justReaped: Root | undefined): void {
    const held = this.#roots.filter(({ state }) => state !== 'reaped');
    // In a table from before a root's start, its number is somebody else's.
    for (const { pid, startedAt } of held) if (startedAt < table.readAt) this.#claims.set(pid, Infinity);
    if (justReaped && showsEnded(table, justReaped)) this.#claims.set(justReaped.pid, Number.MAX_VALUE);
    const { members, proven, unseen, undecided } = membershipIn(table, this.#claims, this.#scope);

    // Whatever turns up later in a group that has not been seen must prove itself.
    const bounded = ([id, until]: [number, number]): [number, number] => [
      id,
      until < Number.MAX_VALUE ? until : 0,
    ];
    const hidden = [...unseen].filter(([id]) => sendSignal(-id, 0));
    this.#doubts = undecided.size > 0 && this.#doubts < MOST_DOUBTS ? this.#doubts + 1 : 0;
    this.#claims = new Map([...proven, ...[...hidden, ...(this.#doubts > 0 ? undecided : [])].map(bounded)]);

    const isWide = this.#scope.reach !== 'roots';
    const groups = new Set([
      ...[...proven.keys()].filter(
        (id) => isWide && table.byRelation.get(id)?.some(({ group }) => group === id),
      ),
      ...hidden.map(([id]) => id),
      ...held.filter((root) => root.leadsGroup).map(({ pid }) => pid),
    ]);
    const unlisted = runningOf(held).filter((root) => !members.some(({ pid }) => pid === root.pid));
    const loners = [
      ...members.filter(({ group }) => !groups.has(group)),
      ...unlisted.filter((root) => !root.leadsGroup),
    ];
    this.#members = [...members, ...unlisted].map(({ pid }) => pid);
    this.#targets = [...[...groups].map((id) => -id), ...loners.map(({ pid }) => pid)];
    this.close();
    this.#probing = undefined;
  }

  #probe(justReaped: Root | undefined): void {
    // A zombie would answer every probe of its group.
    const ended = this.#roots.filter((root) => root.state === 'held' || root === justReaped);
    for (const root of ended) root.release();
    const isRoot = (target: number): boolean => this.#roots.some(({ pid }) => pid === target);
    const known =
      now() - this.#lookedAt < LONGEST_GAP ? this.#targets.filter((target) => !isRoot(target)) : [];
    const answering = [...known, ...ended.map(({ pid }) => -pid)].filter((target) => sendSignal(target, 0));
    const running = runningOf(this.#roots).map(({ pid, leadsGroup }) => (leadsGroup ? -pid : pid));
    this.#targets = [...new Set([...running, ...answering])];
    this.#members = this.#targets;
    if (answering.length > 0) this.#probing ??= setInterval(() => this.#look(), PROBE_INTERVAL).unref();
  }
}

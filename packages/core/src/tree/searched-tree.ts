import { sendSignal } from '../system/send-signal.ts';
import { type Entry, type ProcessTable, readProcessTable, whenTableIsFresh } from './process-table.ts';
import { type Root, runningOf, runningPids, type Tree } from './tree.ts';

/**
 * A tree as /proc shows it: the roots, whatever has the marker, and the children, groups and sessions of those.
 * A member stays one when it loses its parent.
 */
export function searchedTree(roots: readonly Root[], marker: string): Tree {
  let members: readonly Entry[] = [];
  /** The ids of the groups and sessions that members started. */
  let leaders = new Set(roots.filter((root) => root.leadsGroup).map((root) => root.pid));
  let emptyIn: ProcessTable | undefined;

  const search = (): ProcessTable | undefined => {
    const table = readProcessTable();
    if (!table) return undefined;
    const known = members.filter(({ pid, started }) => table.byPid.get(pid)?.started === started);
    const unreaped = roots.filter(({ endedAt = Infinity }) => endedAt > table.takenAt);
    const living = [...known, ...unreaped].map(({ pid }) => pid);
    // A leader's pid cannot be reused while its group or session has members. If a stranger has it, they are gone.
    const departed = [...leaders].filter((pid) => !table.byPid.has(pid));
    members = relativesOf(table, living, [marker, ...departed]);
    const ours = new Set([...living, ...departed, ...members.map(({ pid }) => pid)]);
    leaders = new Set([
      ...members.flatMap(({ group, session }) => [group, session]).filter((pid) => ours.has(pid)),
      ...unreaped.filter((root) => root.leadsGroup).map(({ pid }) => pid),
      ...departed.filter((pid) => sendSignal(-pid, 0)),
    ]);
    return table;
  };

  const signalAll = (signal: NodeJS.Signals, wake: boolean | undefined): number[] => {
    // The search comes first: a signal may end the parents through which their children are found.
    search();
    // A root may be newer than the table. A group is signalled as one, which no fork can slip past.
    const unlisted = runningOf(roots).filter((root) => !members.some(({ pid }) => pid === root.pid));
    const loners = [
      ...members.filter(({ group }) => !leaders.has(group)),
      ...unlisted.filter((root) => !root.leadsGroup),
    ];
    const targets = [...[...leaders].map((pid) => -pid), ...loners.map(({ pid }) => pid)];
    for (const target of targets) sendSignal(target, signal);
    if (wake) for (const target of targets) sendSignal(target, 'SIGCONT');
    return [...members, ...unlisted].map(({ pid }) => pid);
  };

  return {
    signal: (signal, wake) => whenTableIsFresh(() => signalAll(signal, wake)),
    survivors() {
      if (runningPids(roots).length > 0) return runningPids(roots);
      const table = search();
      const pids = members.map(({ pid }) => pid);
      if (!table)
        return [...pids, ...[...leaders].map((pid) => -pid)].filter((target) => sendSignal(target, 0));
      // One reading can miss a process, whose environment is blank for a moment while it executes a program.
      const isSure = pids.length > 0 || (emptyIn !== undefined && emptyIn !== table);
      emptyIn = pids.length === 0 ? table : undefined;
      // A group that still exists has only zombies in it, or a process that forks faster than /proc can be read.
      if (isSure && pids.length === 0) for (const pid of leaders) sendSignal(-pid, 'SIGKILL');
      return isSure ? pids : undefined;
    },
  };
}

/** The processes `pids`, those with one of `relations`, and everything related to these in turn. */
function relativesOf(
  table: ProcessTable,
  pids: readonly number[],
  relations: readonly (number | string)[],
): Entry[] {
  const found = new Set(pids.flatMap((pid) => table.byPid.get(pid) ?? []));
  const pending = new Set([...pids, ...relations]);
  for (const relation of pending) {
    for (const entry of table.byRelation.get(relation) ?? []) {
      found.add(entry);
      pending.add(entry.pid);
    }
  }
  return [...found];
}

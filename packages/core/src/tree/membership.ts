// The rules for what belongs to a tree. They serve every source of a table, in this process and in the guardian.
import type { Entry, ProcessTable } from './table.ts';

/** How far a tree reaches: its roots alone, all that has not detached itself, or everything. */
export type Reach = 'roots' | 'attached' | 'all';

export interface Scope {
  readonly reach: Reach;
  readonly marker: string | undefined;
}

/**
 * For each number that was the pid of a member, a time by which that was so. A number is handed out again only when
 * its process, group and session have all gone. So whatever has that number and is no younger is still ours, and
 * whatever is younger must prove itself in another way. Infinity is for a child that we have not reaped.
 */
export type Claims = ReadonlyMap<number, number>;

export interface Membership {
  /** Without zombies. */
  readonly members: readonly Entry[];
  /** The numbers that are still provably ours. */
  readonly proven: Claims;
  /** Those that nothing in the table proves or disproves. A group with such a number may have escaped the reading. */
  readonly unseen: Claims;
  /** Those whose group has only processes that cannot be judged yet. */
  readonly undecided: Claims;
}

/** A tree is what its claims cover, what has its marker, and in turn the children, groups and sessions of those. */
export function membershipIn(table: ProcessTable, claims: Claims, { reach, marker }: Scope): Membership {
  const valid = new Map(
    [...claims].filter(([id, until]) => (table.byPid.get(id)?.started ?? until) <= until),
  );
  const ledBy = (id: number): Entry[] =>
    reach === 'roots'
      ? []
      : (table.byRelation.get(id) ?? []).filter((each) => each.group === id || each.session === id);

  const found = new Set<Entry>();
  for (const [id, until] of valid) {
    for (const entry of [table.byPid.get(id) ?? [], ledBy(id)].flat())
      if (entry.started <= until) found.add(entry);
  }
  const homes = new Set([table.home, ...[...found].map(({ session }) => session)]);
  for (const entry of (marker && table.byRelation.get(marker)) || []) {
    if (reach === 'all' || homes.has(entry.session)) found.add(entry);
  }

  const proven = new Map<number, number>();
  const prove = (id: number, by: Entry): void => {
    if (proven.has(id)) return;
    const led = ledBy(id);
    const witness = table.byPid.get(id) ?? led.reduce((a, b) => (a.started > b.started ? a : b), by);
    proven.set(id, witness.started + table.precision);
    for (const entry of led) found.add(entry);
  };
  for (const entry of found) {
    for (const id of [entry.pid, ...[entry.group, entry.session].filter((each) => valid.has(each))])
      prove(id, entry);
    for (const child of reach === 'roots' ? [] : (table.byRelation.get(entry.pid) ?? [])) {
      const isSpared =
        reach === 'attached' && child.session !== entry.session && table.source.hasLetGo(child);
      if (!isSpared) found.add(child);
    }
  }

  const [unseen, undecided] = [new Map<number, number>(), new Map<number, number>()];
  for (const [id, until] of reach === 'roots' ? [] : valid) {
    const states = ledBy(id).map(({ state }) => state);
    if (!proven.has(id) && !states.includes('alive'))
      (states.includes('changing') ? undecided : unseen).set(id, until);
  }
  return { members: [...found].filter(({ state }) => state !== 'zombie'), proven, unseen, undecided };
}

import { type Root, runningPids, type Tree } from './tree.ts';

/** The tree of roots that each have an enclosure. It takes no search, and no number is ever signalled. */
export function enclosedTree(roots: readonly Root[]): Tree {
  const survivors = (): number[] => [
    ...new Set([...runningPids(roots), ...roots.flatMap((root) => root.enclosure?.members() ?? [])]),
  ];
  return {
    async signal(signal) {
      const members = survivors();
      await Promise.all(roots.map((root) => root.enclosure?.end(signal)));
      return members;
    },
    survivors,
  };
}

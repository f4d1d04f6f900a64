import { hasProcessTable } from './process-table.ts';
import { searchedTree } from './searched-tree.ts';
import { type Root, runningPids, type Tree } from './tree.ts';
import { walkedTree } from './walked-tree.ts';

/** The best view of a tree that this system allows. `marker` is undefined if the roots alone are to be signalled. */
export function treeOf(roots: readonly Root[], marker: string | undefined): Tree {
  const real = roots.filter((root) => !root.virtual);
  if (marker === undefined || real.length === 0) return rootsAlone(roots);
  const wide = hasProcessTable() ? searchedTree(real, marker) : walkedTree(real, process.platform);
  const virtual = roots.filter((root) => root.virtual);
  return {
    async signal(signal, wake) {
      return [...signalRoots(virtual, signal), ...(await wide.signal(signal, wake))];
    },
    survivors: () => (runningPids(virtual).length > 0 ? runningPids(roots) : wide.survivors()),
  };
}

function rootsAlone(roots: readonly Root[]): Tree {
  return { signal: (signal, wake) => signalRoots(roots, signal, wake), survivors: () => runningPids(roots) };
}

function signalRoots(roots: readonly Root[], signal: NodeJS.Signals, wake = false): number[] {
  for (const root of roots) {
    root.signal(signal);
    if (wake && !root.virtual && process.platform !== 'win32') root.signal('SIGCONT');
  }
  return runningPids(roots);
}

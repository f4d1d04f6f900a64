import { enclosedTree } from './enclosed-tree.ts';
import { treeKilling } from './last-resort.ts';
import type { Scope } from './membership.ts';
import { TracedTree } from './traced-tree.ts';
import { type Root, runningPids, type Tree } from './tree.ts';

/** The tree of a job, some of whose roots may be fakes. */
export function treeOf(roots: readonly Root[], scope: Scope): Tree {
  const real = roots.filter((root) => !root.virtual);
  if (scope.reach === 'roots' || real.length === 0) return rootsAlone(roots);
  const traced = real[0]?.enclosure ? enclosedTree(real) : new TracedTree(real, scope, treeKilling());
  const virtual = roots.filter((root) => root.virtual);
  if (virtual.length === 0) return traced;
  return {
    signal: async (signal, wake) => [...signalRoots(virtual, signal), ...(await traced.signal(signal, wake))],
    survivors: () => (runningPids(virtual).length > 0 ? runningPids(roots) : traced.survivors()),
    reaped: (root) => traced.reaped?.(root),
    groups: traced.groups,
    close: () => traced.close?.(),
  };
}

function rootsAlone(roots: readonly Root[]): Tree {
  return {
    signal: (signal, wake) => signalRoots(roots, signal, wake),
    survivors: () => runningPids(roots),
    reaped: (root) => root.claimed(undefined),
  };
}

function signalRoots(roots: readonly Root[], signal: NodeJS.Signals, wake = false): number[] {
  for (const root of roots) {
    root.signal(signal);
    if (wake && !root.virtual && process.platform !== 'win32') root.signal('SIGCONT');
  }
  return runningPids(roots);
}

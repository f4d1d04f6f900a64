import { loadDependency } from '../system/builtins.ts';
import { findOnPath } from '../system/paths.ts';
import { sendSignal } from '../system/send-signal.ts';
import { type Root, runningOf, runningPids, type Tree } from './tree.ts';

type TreeKill = (pid: number, signal: string, done: () => void) => void;

/** A tree where there is no /proc: each root's group, and the descendants that tree-kill can trace to it. */
export function walkedTree(roots: readonly Root[], platform: string): Tree {
  let groups = platform === 'win32' ? [] : roots.filter((root) => root.leadsGroup).map((root) => -root.pid);
  let previous: Promise<readonly number[]> = Promise.resolve([]);
  const signalGroups = (signal: NodeJS.Signals | 0): void => {
    groups = groups.filter((group) => sendSignal(group, signal));
  };

  const signalAll = async (signal: NodeJS.Signals): Promise<number[]> => {
    // A descendant in the group is signalled twice. While it is stopped, the two signals merge into one.
    signalGroups('SIGSTOP');
    await Promise.all(runningOf(roots).map((root) => walk(root, signal, platform)));
    signalGroups(signal);
    if (!/^SIG(?:STOP|TSTP|TTIN|TTOU)$/.test(signal)) signalGroups('SIGCONT');
    return [...runningPids(roots), ...groups];
  };

  return {
    signal(signal) {
      previous = previous.then(() => signalAll(signal));
      return previous;
    },
    survivors() {
      signalGroups(0);
      return [...runningPids(roots), ...groups];
    },
  };
}

/** The program through which tree-kill lists children. Windows always has taskkill. */
export function listingProgram(platform: string): string | undefined {
  if (platform === 'win32') return undefined;
  return platform === 'darwin' ? 'pgrep' : 'ps';
}

async function walk(root: Root, signal: NodeJS.Signals, platform: string): Promise<void> {
  // tree-kill would raise an uncaught error if its program were missing.
  const program = listingProgram(platform);
  try {
    if (program && !findOnPath(program)) return root.signal(signal);
    const treeKill = loadDependency<TreeKill>('tree-kill', import.meta.url, () => require('tree-kill'));
    await new Promise<void>((resolve) => treeKill(root.pid, signal, () => resolve()));
  } catch {
    root.signal(signal);
  }
}

import { loadDependency } from '../system/builtins.ts';
import { findOnPath } from '../system/paths.ts';
import { isLinux } from '../system/platform.ts';
import { sendSignal } from '../system/send-signal.ts';
import type { LastResort } from './traced-tree.ts';
import type { Root } from './tree.ts';

type TreeKill = (pid: number, signal: string, done: (error?: Error) => void) => void;

/** Where no process table can be read, tree-kill may still trace the descendants of a root that is running. */
export function treeKilling(): LastResort {
  let previous = Promise.resolve();
  return (roots, targets, signal) => {
    const program = listingProgram(process.platform);
    // It would raise an uncaught error if its program were missing, and on Linux read the /proc that we could not.
    if (roots.length === 0 || isLinux() || !findOnPath(program)) return undefined;
    const others = targets.filter((target) => !roots.some(({ pid }) => pid === target));
    previous = previous.then(() => signalAll(roots, others, signal));
    return previous;
  };
}

/** The program through which tree-kill lists children. */
export function listingProgram(platform: string): string {
  return platform === 'darwin' ? 'pgrep' : 'ps';
}

async function signalAll(
  roots: readonly Root[],
  targets: readonly number[],
  signal: NodeJS.Signals,
): Promise<void> {
  // A descendant in a group is signalled twice. While it is stopped, the two signals merge into one.
  const stopped = targets.filter((target) => sendSignal(target, 'SIGSTOP'));
  await Promise.all(roots.map((root) => walk(root, signal)));
  for (const target of stopped) {
    sendSignal(target, signal);
    if (!/^SIG(?:STOP|TSTP|TTIN|TTOU)$/.test(signal)) sendSignal(target, 'SIGCONT');
  }
}

async function walk(root: Root, signal: NodeJS.Signals): Promise<void> {
  if (root.state !== 'running') return;
  try {
    const treeKill = loadDependency<TreeKill>('tree-kill', import.meta.url, () => require('tree-kill'));
    await new Promise<void>((resolve, reject) =>
      treeKill(root.pid, signal, (error) => (error ? reject(error) : resolve())),
    );
  } catch {
    // It gives up at the first process that it may not signal, and the root comes last.
    root.signal(signal);
  }
}

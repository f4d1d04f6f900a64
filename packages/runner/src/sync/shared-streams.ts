import { borrowStreams, realEngine } from '@brood/core/internal';
import type { Request } from '../options/request.ts';

const fs = process.getBuiltinModule('node:fs');

const NAMES = ['stdin', 'stdout', 'stderr'] as const;

/**
 * A child makes the standard streams that it shares with us block, and only this thread can undo that for Node's
 * own use of them. Returns a function to call when the child has ended.
 */
export function lendOwnStreams({ verb, options }: Request): () => void {
  const targets: unknown[] = NAMES.map((name, fd) => {
    const target = options[name] ?? (verb === 'run' && 'inherit');
    return target === 'inherit' ? fd : target;
  });
  const own = [0, 1, 2].filter((fd) => targets.includes(fd) || targets.includes(NAMES[fd]));
  const shared = process.platform === 'win32' ? [] : own.filter(isShared);
  return shared.length > 0 ? borrowStreams(shared, realEngine()) : () => {};
}

/** On Linux a child gets a pipe opened anew. */
function isShared(fd: number): boolean {
  try {
    const stats = fs.fstatSync(fd);
    return stats.isSocket() || (stats.isFIFO() && process.platform !== 'linux');
  } catch {
    return false;
  }
}

import { escapeControl, watchKeeping } from '@brood/core/internal';
import type { Watch } from './leak.ts';

const fs = process.getBuiltinModule('node:fs');

/** The event loop opens one of each on first need, and keeps it. /dev/null is its spare for when none are left. */
const KEPT_BY_NODE = ['/dev/null', 'anon_inode:inotify', 'anon_inode:[io_uring]'];

// Taken at import, since a test may mock them.
const { existsSync, fstatSync, readdirSync, readlinkSync } = fs;

/** What the threads of synchronous calls opened as they started, and how many they are. Each has an event loop. */
const keptForGood = new Map<number, string>();
let threads = 0;

function noteKept<Value>(open: () => Value): Value {
  const before = listDescriptors();
  const value = open();
  for (const [fd, target] of missingFrom(before, listDescriptors())) keptForGood.set(fd, target);
  threads++;
  return value;
}

export function watchDescriptors(): Watch {
  watchKeeping(noteKept);
  const before = listDescriptors();
  const held = [...before].filter(([fd]) => fd > 2).map(([, target]) => target);
  return {
    find() {
      const after = listDescriptors();
      // One that takes the place of its like is no growth: the pipe to a restarted guardian, for instance.
      const excused = [
        ...KEPT_BY_NODE.flatMap((target) =>
          Array<string>(Math.max(0, 1 + threads - held.filter((each) => each === target).length)).fill(
            target,
          ),
        ),
        ...missingFrom(after, before).map(([, target]) => withoutInode(target)),
      ];
      return missingFrom(before, after).flatMap(([fd, target]) => {
        if (keptForGood.get(fd) === target) return [];
        const excuse = excused.indexOf(withoutInode(target));
        if (excuse < 0)
          return { kind: 'descriptor', description: `descriptor ${fd}: ${escapeControl(target)}` };
        excused.splice(excuse, 1);
        return [];
      });
    },
  };
}

function missingFrom(list: Map<number, string>, wanted: Map<number, string>): [number, string][] {
  return [...wanted].filter(([fd, target]) => list.get(fd) !== target);
}

function withoutInode(target: string): string {
  return target.replace(/:\[\d+\]$| \(deleted\)$/, '');
}

/** What each open descriptor refers to. Windows has no such list. */
function listDescriptors(): Map<number, string> {
  const folder = (process.platform === 'win32' ? [] : ['/proc/self/fd', '/dev/fd']).find((candidate) =>
    existsSync(candidate),
  );
  const open = new Map<number, string>();
  for (const fd of folder ? readdirSync(folder).map(Number) : []) {
    try {
      open.set(fd, folder === '/dev/fd' ? kindOf(fd) : readlinkSync(`${folder}/${fd}`));
    } catch {
      // The listing has the descriptor through which it was read.
    }
  }
  return open;
}

function kindOf(fd: number): string {
  const stats = fstatSync(fd, { bigint: true });
  if (stats.isCharacterDevice() && stats.rdev === fs.statSync('/dev/null', { bigint: true }).rdev)
    return '/dev/null';
  return `${stats.isFIFO() ? 'pipe' : stats.isSocket() ? 'socket' : 'file'}:[${stats.ino}]`;
}

import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import { finish, hashOf } from './digest.ts';

/** One file, as it was seen. */
export interface Seen {
  /** Of its contents, and of whether it can be run. */
  readonly hash: string;
  /** Its inode, size and times. An edit can keep the size and put `mtime` back, but moves `ctime`. */
  readonly stamp: string;
  /** Whether any later edit must change the stamp. One within the same tick of the file system's clock would not. */
  readonly isSettled: boolean;
}

/** Files by their paths, in order. */
export type Snapshot = ReadonlyMap<string, Seen>;

/** How long the event loop may be kept waiting. */
const SLICE = 25;
let chunk: Buffer | undefined;

/**
 * Looks at files, and reads those that `known` cannot vouch for. One that has gone is left out. One that cannot be
 * read is an error, unless `isLenient`.
 */
export async function takeSnapshot(
  directory: string,
  paths: readonly string[],
  known?: Snapshot,
  isLenient = false,
): Promise<Snapshot> {
  const snapshot = new Map<string, Seen>();
  let now = Date.now();
  let [until, count] = [now + SLICE, 0];
  const breathe = async () => {
    await new Promise((resolve) => setImmediate(resolve));
    until = Date.now() + SLICE;
  };
  for (const path of paths) {
    if (++count % 64 === 0) now = Date.now();
    if (now > until) await breathe();
    const file = isAbsolute(path) ? path : directory + sep + path;
    const stats = unlessGone(() => statSync(file, { throwIfNoEntry: false }), isLenient);
    if (!stats) continue;
    const stamp = stampOf(stats);
    const before = known?.get(path);
    if (before?.isSettled && before.stamp === stamp) {
      snapshot.set(path, before);
      continue;
    }
    // Some file systems keep whole seconds, or even ones.
    const isSettled = now - stats.ctimeMs > (stats.ctimeMs % 1000 === 0 ? 2100 : 50);
    const hash = createHash('sha256').update(`${stats.mode & 0o170100} `);
    const fd = stats.isFile() ? unlessGone(() => openSync(file, 'r'), isLenient) : undefined;
    try {
      for (let size = fd === undefined ? 0 : 1; size > 0; ) {
        chunk ??= Buffer.allocUnsafe(2 ** 20);
        size = readSync(fd as number, chunk);
        hash.update(chunk.subarray(0, size));
        if (size === chunk.length && Date.now() > until) await breathe();
      }
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
    snapshot.set(path, { hash: finish(hash), stamp, isSettled });
  }
  return snapshot;
}

/** In whole microseconds, which are quicker to write out than fractions. */
function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${Math.floor(mtimeMs * 1000) % 1e9} ${Math.floor(ctimeMs / 1e6)} ${Math.floor(ctimeMs * 1000) % 1e9}`;
}

export function unlessGone<Value>(look: () => Value, isLenient: boolean): Value | undefined {
  try {
    return look();
  } catch (error) {
    if (isLenient || ['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw error;
  }
}

/** Names the first file whose contents or presence differ, as in "a.ts has changed". */
export function firstDifference(before: Snapshot, now: Snapshot): string | undefined {
  for (const [path, { hash }] of now) {
    const old = before.get(path);
    if (old?.hash !== hash) return `${path} ${old ? 'has changed' : 'is new'}`;
  }
  if (before.size === now.size) return undefined;
  return `${[...before.keys()].find((path) => !now.has(path))} is gone`;
}

/** Whether a later snapshot had to read any file again. */
export function wasDisturbed(before: Snapshot, now: Snapshot): boolean {
  for (const [path, seen] of now) if (before.get(path) !== seen) return true;
  return false;
}

export function digestOfSnapshot(snapshot: Snapshot): string {
  let text = '';
  for (const [path, { hash }] of snapshot) text += `${path}\0${hash}\0`;
  return hashOf(text);
}

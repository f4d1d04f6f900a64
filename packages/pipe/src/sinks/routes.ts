// How to write to a descriptor that may block for as long as its reader likes. A call that does not wait is best,
// since it leaves nothing pending. A thread is the last choice: its write cannot be taken back.
import type { BigIntStats } from 'node:fs';
import { realEngine } from '@brood/core/internal';

const fs = process.getBuiltinModule('node:fs');

export interface Route {
  /** Writes what fits, and gives the count. `bytes` are only borrowed. */
  write(bytes: Buffer): number | Promise<number>;
  close?(): void;
}

export function routeTo(fd: number, status: BigIntStats): Route {
  if (status.isFile()) return { write: (bytes) => writeAtOnce(fd, bytes) };
  const { writeNow } = realEngine();
  let fallback: Route | undefined;
  return {
    write(bytes) {
      const count = fallback ? undefined : writeNow?.(fd, bytes);
      if (count !== undefined) return count;
      fallback ??= process.platform === 'linux' ? linuxRoute(fd, status) : threadRoute(fd, copyOf(fd));
      return fallback.write(bytes);
    },
    close: () => fallback?.close?.(),
  };
}

/** Opening a pipe or a terminal again gives an open file of our own, which can be made not to block. */
function linuxRoute(fd: number, status: BigIntStats): Route {
  const { O_WRONLY, O_RDWR, O_NONBLOCK, O_NOCTTY } = fs.constants;
  const link = `/proc/self/fd/${fd}`;
  try {
    const info = fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1');
    const flags = Number.parseInt(/^flags:\s*(\d+)/m.exec(info)?.[1] ?? '0', 8);
    if (flags & (O_WRONLY | O_RDWR) && (status.isFIFO() || /^\/dev\/pts\/\d/.test(fs.readlinkSync(link)))) {
      const own = fs.openSync(link, O_WRONLY | O_NONBLOCK | O_NOCTTY);
      return { write: (bytes) => writeAtOnce(own, bytes), close: () => fs.closeSync(own) };
    }
    if (flags & O_NONBLOCK) return { write: (bytes) => writeAtOnce(fd, bytes) };
  } catch {
    // There is no /proc, or the file is another user's, or it has no reader, as the write will report.
  }
  return threadRoute(fd, undefined);
}

/** With a copy of the descriptor, a write that is late still goes to the right file. */
function threadRoute(fd: number, copy: number | undefined): Route {
  let writing: Promise<number> | undefined;
  return {
    write(bytes) {
      writing = new Promise((resolve, reject) =>
        fs.write(copy ?? fd, Buffer.from(bytes), (error, count) =>
          error && error.code !== 'EAGAIN' ? reject(error) : resolve(error ? 0 : count),
        ),
      );
      return writing;
    },
    close() {
      if (copy !== undefined) void Promise.allSettled([writing]).then(() => fs.closeSync(copy));
    },
  };
}

/** On macOS and the BSDs, this is `dup`. */
function copyOf(fd: number): number | undefined {
  try {
    return fs.openSync(`/dev/fd/${fd}`, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

function writeAtOnce(fd: number, bytes: Buffer): number {
  try {
    return fs.writeSync(fd, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
    throw error;
  }
}

import type { BigIntStats } from 'node:fs';
import { clock } from '@brood/core/internal';

const fs = process.getBuiltinModule('node:fs');

/** What a pipe holds on Linux, and the most that a fake writes at once. */
export const CAPACITY = 64 * 1024;

/** `'broken'` means that nobody reads any more. */
export type Written = 'written' | 'broken' | 'failed';

/** One descriptor that a fake process writes to. */
export interface Outlet {
  write(bytes: Uint8Array): Promise<Written>;
  close(): void;
}

export function fixedOutlet(outcome: Written): Outlet {
  return { write: async () => outcome, close() {} };
}

/**
 * A real child has its own copy of a descriptor, so the caller may close theirs at once. Node cannot copy one:
 * the file is opened a second time instead, and that is used once the first is gone.
 */
export function descriptorOutlet(fd: number): Outlet {
  const original = statusOf(fd);
  const spare = fd > 2 && (original?.isFile() || original?.isFIFO()) ? reopen(fd) : undefined;
  let closed = false;
  let writing = false;

  const writeAll = async (bytes: Uint8Array): Promise<Written> => {
    for (let done = 0; done < bytes.length && !closed; ) {
      const current = statusOf(fd);
      const isIntact = current && current.dev === original?.dev && current.ino === original.ino;
      // Only files have a position to share. A write to a pipe takes a while, and `fd` may be closed meanwhile.
      const target = isIntact && (current.isFile() || spare === undefined) ? fd : spare;
      if (target === undefined) return 'failed';
      try {
        const rest = bytes.subarray(done);
        done += original?.isFile() ? fs.writeSync(target, rest) : await writeSome(target, rest);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code !== 'EAGAIN') return code === 'EPIPE' ? 'broken' : 'failed';
        await clock.pause(1);
      }
    }
    return 'written';
  };
  const release = (): void => {
    if (closed && !writing && spare !== undefined) fs.closeSync(spare);
  };

  return {
    async write(bytes) {
      writing = true;
      const outcome = await writeAll(bytes);
      writing = false;
      release();
      return outcome;
    },
    close() {
      closed = true;
      release();
    },
  };
}

/** It must not block this thread, which may be the one that reads the other end. */
function writeSome(fd: number, bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) =>
    fs.write(fd, bytes, (error, count) => (error ? reject(error) : resolve(count))),
  );
}

function reopen(fd: number): number | undefined {
  const { O_WRONLY, O_APPEND, O_NONBLOCK } = fs.constants;
  try {
    return fs.openSync(`/dev/fd/${fd}`, O_WRONLY | O_APPEND | O_NONBLOCK);
  } catch {
    return undefined;
  }
}

function statusOf(fd: number): BigIntStats | undefined {
  try {
    return fs.fstatSync(fd, { bigint: true });
  } catch {
    return undefined;
  }
}

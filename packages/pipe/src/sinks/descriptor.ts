import type { BigIntStats } from 'node:fs';
import { type Descriptor, writeAll } from '@brood/core/internal';
import type { Sink } from '../sink.ts';
import { type Route, routeTo } from './routes.ts';

const fs = process.getBuiltinModule('node:fs');

/** A number stands for a file only until its owner closes it. So each write first checks that it is the same file. */
export function descriptorSink(target: Descriptor, label: string): Sink {
  let original: BigIntStats | undefined;
  let route: Route | undefined;
  let isReleased = false;

  const attempt = (bytes: Buffer): number | Promise<number> => {
    if (isReleased) throw new Error('the write was given up');
    const current = statusOf(target.fd);
    if (!original || current?.dev !== original.dev || current.ino !== original.ino)
      throw new Error('it was closed before the output had ended (EBADF)');
    route ??= routeTo(target.fd, original);
    return route.write(bytes);
  };
  return {
    label,
    borrows: true,
    watch() {
      original = statusOf(target.fd);
    },
    write: (chunk) => writeAll(attempt, chunk),
    release() {
      isReleased = true;
      route?.close?.();
    },
  };
}

function statusOf(fd: number): BigIntStats | undefined {
  try {
    return fs.fstatSync(fd, { bigint: true });
  } catch {
    return undefined;
  }
}

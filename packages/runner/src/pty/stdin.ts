import { type Descriptor, type Files, isFileTarget, OptionError } from '@brood/core/internal';
import type { Input } from '../input/source.ts';
import type { StartOptions } from '../options/options.ts';
import { openStdin } from './own-streams.ts';

const fs = process.getBuiltinModule('node:fs');
const tty = process.getBuiltinModule('node:tty');

/** Option `stdin` as something to type, since the child's own descriptor is the terminal. */
export interface Typed {
  /** `isFake`: a fake command leaves our stdin alone, which is the test runner's. */
  open(isFake: boolean): { readonly input: Input; close?(): void };
}

/** Throws an OptionError for a descriptor that cannot be read without a thread that might wait for ever. */
export function typedFrom(stdin: NonNullable<StartOptions['stdin']>, files: Files): Typed {
  if (isFileTarget(stdin)) {
    const file = files.declare(stdin, 0);
    return { open: () => ({ input: chunksOf(file) }) };
  }
  const fd = stdin === 'inherit' ? 0 : stdin;
  if (typeof fd !== 'number') return { open: () => ({ input: '' }) };
  files.spare(fd);
  const mayWait = tty.isatty(fd) || isPipe(fd);
  if (mayWait && fd !== 0) {
    throw new OptionError(
      `Option stdin is descriptor ${fd}, which is no file, and with option pty we read it ourselves. Pass a stream as input`,
    );
  }
  return {
    open(isFake) {
      if (fd === 0 && isFake) return { input: '' };
      if (!mayWait) return { input: chunksOf({ fd }) };
      const { stream, close } = openStdin();
      return { input: stream.readable ? stream : '', close };
    },
  };
}

function isPipe(fd: number): boolean {
  const stats = fs.fstatSync(fd);
  return stats.isFIFO() || stats.isSocket();
}

async function* chunksOf({ fd }: Descriptor): AsyncGenerator<Buffer> {
  for (;;) {
    const chunk = Buffer.allocUnsafe(16 * 1024);
    const count = fs.readSync(fd, chunk, 0, chunk.length, null);
    if (count === 0) return;
    yield chunk.subarray(0, count);
  }
}

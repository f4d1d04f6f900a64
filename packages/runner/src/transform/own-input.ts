import type { Job } from '@brood/core/internal';
import type { Input } from '../input/source.ts';

const fs = process.getBuiltinModule('node:fs');

/** What one of our descriptors holds, for a pipeline that begins with JavaScript. */
export function inputFrom(fd: number, { stages }: Job): Input {
  if (fd !== 0) return chunksOf(fd);
  // Under fakes it is the test runner's, which no fake command reads either.
  const isEmpty = stages.some(({ engine }) => engine.virtual) || !process.stdin.readable;
  return isEmpty ? '' : process.stdin;
}

/** No read is left pending, since the descriptor may be closed, and its number used again, once the call has ended. */
async function* chunksOf(fd: number): AsyncGenerator<Buffer> {
  const stats = fs.fstatSync(fd);
  if (stats.isFIFO() || stats.isSocket() || process.getBuiltinModule('node:tty').isatty(fd)) {
    throw new Error(
      'JavaScript cannot wait for a pipe or a terminal by its descriptor. Pass a stream as input',
    );
  }
  const buffer = Buffer.allocUnsafeSlow(64 * 1024);
  for (let count = fs.readSync(fd, buffer); count > 0; count = fs.readSync(fd, buffer))
    yield buffer.subarray(0, count);
}

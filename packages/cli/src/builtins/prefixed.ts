import { Writable } from 'node:stream';
import type { Output } from '../index.ts';

/** A line that never ends is passed on in parts of about this size, so that memory stays flat. */
const LONGEST_LINE = 1024 * 1024;
const NEWLINE = Buffer.from('\n');

/** Passes on whole lines, each under a prefix. The bytes of a line are not changed. */
export function prefixed(prefix: string, target: Output): Writable {
  const lead = Buffer.from(prefix);
  let open: Buffer[] = [];
  let size = 0;

  const closeLine = (end: Buffer): Buffer[] => {
    const line = [lead, ...open, end];
    open = [];
    size = 0;
    return line;
  };
  const send = (parts: Buffer[], done: () => void) => {
    // A callback for every write would pile up in a loop that never yields.
    if (parts.length === 0 || target.write(Buffer.concat(parts))) done();
    else target.write('', () => done());
  };

  return new Writable({
    write(chunk: Buffer, _, done) {
      const lines: Buffer[][] = [];
      let start = 0;
      for (let end = chunk.indexOf(10); end >= 0; end = chunk.indexOf(10, start)) {
        lines.push(closeLine(chunk.subarray(start, end + 1)));
        start = end + 1;
      }
      if (start < chunk.length) open.push(Buffer.from(chunk.subarray(start)));
      size += chunk.length - start;
      if (size > LONGEST_LINE) lines.push(closeLine(NEWLINE));
      send(lines.flat(), done);
    },
    final: (done) => send(size > 0 ? closeLine(NEWLINE) : [], done),
  });
}

// With no SIGPIPE, a stage whose reader has left fails like any other. Only from between the two can the cause be seen.
import type { Writable } from 'node:stream';
import type { Reader } from '../../system/pipe-ends.ts';

const broken = new WeakSet<Reader>();

/** Whether the pipe was closed on its writer, which had more for a stage that no longer reads. */
export function isBroken(reader: Reader | undefined): boolean {
  return reader !== undefined && broken.has(reader);
}

/** Carries one stage's output to the next, no faster than that takes it. */
export function relayWatching(from: Reader, to: Writable): void {
  const onWritten = (error: unknown): void => {
    if (!error) return;
    broken.add(from);
    from.close();
  };
  const resume = (): void => from.pause(false);
  to.on('error', () => {})
    .on('drain', resume)
    .on('close', resume);
  from.read({
    data: (chunk) => from.pause(!to.write(Buffer.from(chunk), onWritten)),
    end: () => void to.end(),
  });
}

import type { Writable } from 'node:stream';
import type { Reader, ReadListener } from '@brood/core/internal';

/** A pipe within this process, which holds nothing: `read` is given its reading end at once. */
export function pipeTo(read: (reader: Reader) => void): Writable {
  let listener: ReadListener | undefined;
  let isPaused = false;
  let resume: (() => void) | undefined;
  const end = (done: () => void): void => {
    const last = listener;
    listener = undefined;
    last?.end();
    done();
  };
  const writable: Writable = new (process.getBuiltinModule('node:stream').Writable)({
    write(chunk, _encoding, done) {
      listener?.data(chunk);
      if (isPaused) resume = done;
      else done();
    },
    final: end,
    destroy: (_error, done) => end(() => done(null)),
  });
  read({
    read(given) {
      listener = given;
    },
    pause(paused) {
      isPaused = paused;
      if (paused || !resume) return;
      queueMicrotask(resume);
      resume = undefined;
    },
    flush: () => undefined,
    keepAlive() {},
    close() {
      listener = undefined;
      writable.destroy();
    },
  });
  return writable;
}

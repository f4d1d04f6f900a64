import type { Writable } from 'node:stream';
import { systemError } from '../../errors.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import type { Reader, ReadListener, Writer } from '../../system/pipe-ends.ts';
import { type Addon, ERRNO } from './addon.ts';

/** How many reads one pipe gets before the event loop moves on. */
const READS_PER_TURN = 16;

/** Every read lands here, unless it happens inside another read's listener. */
let spareBuffer: Buffer | undefined;

export function openPipe(
  addon: Addon,
  bothWays: boolean,
  forOtherUsers = false,
): [read: number, write: number] {
  const ends = addon.pipe(bothWays, forOtherUsers);
  if (typeof ends === 'number') throw new StartFailure(systemError(ends, 'pipe'), 'create');
  return ends;
}

export class NativeReader implements Reader {
  /** -1 once closed. */
  fd: number;
  readonly #addon: Addon;
  #listener: ReadListener | undefined;
  #paused = false;

  constructor(addon: Addon, fd: number) {
    this.#addon = addon;
    this.fd = fd;
  }

  read(listener: ReadListener): void {
    this.#listener = listener;
    const errno = this.#addon.watch(this.fd, () => {
      for (let reads = 0; reads < READS_PER_TURN && !this.#paused && this.#readOnce() > 0; reads++);
    });
    if (errno < 0) this.#end(systemError(errno, 'poll'));
    else if (this.#paused) this.#addon.pause(this.fd, true);
  }

  pause(paused: boolean): void {
    if (paused !== this.#paused) this.#addon.pause(this.fd, paused);
    this.#paused = paused;
  }

  flush(): undefined {
    if (this.fd < 0 || !this.#listener) return;
    // Bounded, since a descendant may refill the pipe for ever. The read after the last byte finds the end.
    let left = Math.max(0, this.#addon.waiting(this.fd));
    while (left >= 0) left -= this.#readOnce() || Infinity;
  }

  keepAlive(keep: boolean): void {
    this.#addon.keepAlive(this.fd, keep);
  }

  close(): void {
    if (this.fd >= 0) this.#addon.close(this.fd);
    this.fd = -1;
  }

  /** Returns the number of bytes delivered. */
  #readOnce(): number {
    if (this.fd < 0) return 0;
    const buffer = spareBuffer ?? Buffer.allocUnsafeSlow(64 * 1024);
    spareBuffer = undefined;
    const count = this.#addon.read(this.fd, buffer);
    if (count > 0) this.#listener?.data(buffer.subarray(0, count));
    // A socket reports a reset, not the end, if its peer closed it with input unread.
    else if (count === 0 || count === ERRNO.ECONNRESET) this.#end();
    else if (count !== ERRNO.EAGAIN) this.#end(systemError(count, 'read'));
    spareBuffer = buffer;
    return Math.max(0, count);
  }

  #end(error?: Error): void {
    this.close();
    this.#listener?.end(error);
  }
}

/** Writes through `fd`, and owns it. The stream is made on first use, since the guardian's pipe never needs one. */
export function writerFor(addon: Addon, fd: number): Writer {
  let stream: Writable | undefined;
  let owned = true;
  return {
    stream() {
      if (stream) return stream;
      const { Socket } = process.getBuiltinModule('node:net');
      owned = false;
      addon.release(fd);
      stream = new Socket({ fd, readable: false, writable: true });
      return stream;
    },
    close() {
      if (owned) addon.close(fd);
      owned = false;
      stream?.destroy();
    },
  };
}

/** A second descriptor for one end of a socket, so that its reader and its writer can each close their own. */
export function duplicate(addon: Addon, fd: number): number {
  const copy = addon.duplicate(fd);
  if (copy < 0) throw new StartFailure(systemError(copy, 'dup'), 'create');
  return copy;
}

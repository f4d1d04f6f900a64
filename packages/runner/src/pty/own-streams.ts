// Our standard streams, also from a Worker, whose `process.stdin` and `process.stdout` lead to the main thread.
import type { Readable } from 'node:stream';
import type { WriteStream } from 'node:tty';

const tty = process.getBuiltinModule('node:tty');
const { isMainThread } = process.getBuiltinModule('node:worker_threads');

/** A Worker gets no signals, so it looks at the size this often. */
const SIZE_POLL = 100;

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** Descriptor 0, which is a terminal, a pipe or a socket. */
export function openStdin(): { readonly stream: Readable; close(): void } {
  if (isMainThread) return { stream: process.stdin, close() {} };
  const { Socket } = process.getBuiltinModule('node:net');
  const stream = tty.isatty(0)
    ? new tty.ReadStream(0)
    : new Socket({ fd: 0, readable: true, writable: false });
  return { stream, close: () => void stream.destroy() };
}

/** Calls `onSize` with the size of our terminal, now and when it changes. Returns a function that ends that. */
export function followSize(onSize: (size: Size) => void): () => void {
  const fd = [1, 2].find((each) => tty.isatty(each));
  if (fd === undefined) return () => {};
  const stream: WriteStream & { _refreshSize?(): void } = isMainThread
    ? process[fd === 1 ? 'stdout' : 'stderr']
    : new tty.WriteStream(fd);
  // A terminal that nobody has given a size has 0.
  const tell = (): void => onSize({ columns: stream.columns || 80, rows: stream.rows || 24 });
  const timer = isMainThread ? undefined : setInterval(() => stream._refreshSize?.(), SIZE_POLL);
  // Node has not heard of a change while another group had the foreground.
  stream._refreshSize?.();
  stream.on('resize', tell);
  tell();
  return () => {
    clearInterval(timer);
    stream.off('resize', tell);
    if (!isMainThread) stream.destroy();
  };
}

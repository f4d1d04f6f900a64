import type { Readable } from 'node:stream';
import { clock } from '@brood/core/internal';
import { hasMethod, watch } from '@brood/pipe/internal';

/** Input that is taken a chunk at a time. */
export interface Source {
  next(): Promise<{ done?: boolean | undefined; value?: unknown }>;
  /** Stops taking from it, at once. Gives a promise if it is closing, which rejects if it never opened. */
  release(): Promise<void> | undefined;
}

type FileStream = Readable & { readonly fd?: unknown; readonly path?: unknown; readonly autoClose?: boolean };

/** Is given a chunk, and a function to call when there is room for the next. */
type OnChunk = (chunk: unknown, more: () => void) => void;

/** A regular file closes at once, unless its file system hangs. */
const CLOSE_LIMIT = 1000;

/** How each stream flowed before the first of the commands that are reading it. */
const readings = new WeakMap<Readable, { readonly flowed: boolean | null; commands: number }>();

export function isFileStream(stream: Readable): stream is FileStream {
  return 'bytesRead' in stream && 'autoClose' in stream;
}

/** Reads the caller's stream beside any other readers. Its own iterator would not do: that cannot be left while it waits. */
export function streamSource(stream: Readable): Source {
  const chunks: unknown[] = [];
  let end: { error?: unknown } | undefined;
  let wake: (() => void) | undefined;
  let askForMore: (() => void) | undefined;
  const onEnd = (how: { error?: unknown } = {}): void => {
    end ??= how;
    wake?.();
  };
  const reading = readings.get(stream) ?? { flowed: stream.readableFlowing, commands: 0 };
  readings.set(stream, reading);
  reading.commands++;
  const unwatch = watch(stream, (error = new Error('the stream was closed before its end')) =>
    onEnd({ error }),
  );
  stream.on('end', onEnd);
  const detach = (hasMethod(stream, 'unpipe') ? pipeFrom : listenTo)(stream, (chunk, more) => {
    // After `setEncoding`, a stream gives text that stands for other bytes than its UTF-8.
    chunks.push(typeof chunk === 'string' ? Buffer.from(chunk, stream.readableEncoding ?? 'utf8') : chunk);
    askForMore = more;
    wake?.();
  });
  return {
    async next() {
      if (chunks.length === 0 && !end) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          askForMore?.();
        });
      }
      if (chunks.length > 0) return { value: chunks.shift() };
      if (end?.error) throw end.error;
      return { done: true };
    },
    release() {
      stream.off('end', onEnd);
      detach();
      const isLast = --reading.commands === 0;
      if (isLast) readings.delete(stream);
      const closing = isLast ? leave(stream, reading.flowed) : undefined;
      unwatch();
      return closing;
    },
  };
}

/** `pipe` is the one way to slow a stream that also heeds its other pipes. */
function pipeFrom(stream: Readable, onChunk: OnChunk): () => void {
  const intake = new (process.getBuiltinModule('node:stream').Writable)({
    objectMode: true,
    highWaterMark: 1,
  });
  const askForMore = (): void => void intake.emit('drain');
  // Its own queue would hide chunks, which must all be taken before the stream's end is.
  intake.write = (chunk: unknown) => {
    onChunk(chunk, askForMore);
    return false;
  };
  stream.pipe(intake, { end: false });
  return () => {
    // The other pipes must not go on waiting for this one.
    askForMore();
    stream.unpipe(intake);
  };
}

function listenTo(stream: Readable, onChunk: OnChunk): () => void {
  const onData = (chunk: unknown): void => {
    stream.pause();
    onChunk(chunk, () => stream.resume());
  };
  stream.on('data', onData).resume();
  return () => void stream.off('data', onData).pause();
}

/** Lets the stream flow as it would have without us. A file that is left to nobody is closed. */
function leave(stream: Readable, flowed: boolean | null): Promise<void> | undefined {
  const hasReaders = stream.listenerCount('data') + stream.listenerCount('readable') > 0;
  if (!hasReaders && isFileStream(stream) && stream.autoClose) return close(stream);
  // A pipe that is full resumes the stream itself, when it has room.
  const pipes = (stream as { _readableState?: { pipes?: unknown } })._readableState?.pipes;
  if (Array.isArray(pipes) && pipes.length > 0) return undefined;
  if (flowed || (hasReaders && flowed !== false)) stream.resume();
  // Unlike a stream that was paused, one that was never read starts when it gets a listener.
  else if (flowed === null) Reflect.set(stream, 'readableFlowing', null);
  return undefined;
}

async function close(stream: FileStream): Promise<void> {
  const wasOpening = stream.fd === null && !stream.destroyed;
  const limit = mayBlock(stream) ? 0 : clock.now() + CLOSE_LIMIT;
  stream.destroy();
  while (!stream.closed && clock.now() < limit) await clock.pause(1);
  if (wasOpening && stream.errored) throw stream.errored;
}

/** A stream closes only after its last read, and from a pipe or a terminal that can take for ever. */
function mayBlock({ fd, path }: FileStream): boolean {
  const fs = process.getBuiltinModule('node:fs');
  try {
    return !(typeof fd === 'number' ? fs.fstatSync(fd) : fs.statSync(path as string)).isFile();
  } catch {
    return false;
  }
}

import type { Duplex } from 'node:stream';
import type { TransformStream } from 'node:stream/web';
import { hasMethod, watch } from '@brood/pipe/internal';
import type { TransformFunction, TransformStage } from '../command/transform-stage.ts';
import type { Encoding } from '../output/encoding.ts';

export const DONE: IteratorResult<never> = Object.freeze({ done: true, value: undefined });

/** Registered, so that `mapLines` from one copy of this package works in another. */
export const ENCODING: unique symbol = Symbol.for('brood.encoding');

/** What a generator is given besides its input. */
export interface Context {
  readonly signal: AbortSignal;
  readonly [ENCODING]?: Encoding;
}

/** The input of a stage. */
export interface Chunks {
  /** Rejects if the input was cut off, which a stage must not take for its end. */
  next(): Promise<IteratorResult<unknown>>;
  /** Takes no more, which ends the writer. */
  leave(): void;
}

/** The caller's stage, of whichever kind. Making one never throws. */
export interface Work {
  /** It may be in the middle of something that never ends, and then `close` never settles. */
  mayBeStuck(): boolean;
  start?(): void;
  next(): Promise<{ done?: boolean | undefined; value?: unknown }>;
  /** It is called once, even without a start. Rejects if cleaning up failed. */
  close(): Promise<void>;
}

type OnError = (error: unknown) => void;

/** `onError` hears of a failure that comes while no chunk is being asked for. */
export function workOf(stage: TransformStage, input: Chunks, context: Context, onError: OnError): Work {
  if (typeof stage === 'function') return generatorWork(stage, input, context);
  try {
    return hasMethod(stage, 'write')
      ? duplexWork(stage as Duplex, input, onError)
      : webWork(stage as TransformStream, input, onError);
  } catch (error) {
    // It only looked like a stream. The commands have started, so this is a failure like any other.
    const start = (): never => {
      throw error;
    };
    return { start, next: start, mayBeStuck: () => false, close: async () => {} };
  }
}

function generatorWork(stage: TransformFunction, input: Chunks, context: Context): Work {
  let output: AsyncIterator<unknown> | undefined;
  let isBusy = false;
  let hasLeft = false;
  const chunks: AsyncIterableIterator<Buffer> = {
    [Symbol.asyncIterator]: () => chunks,
    next: () => (hasLeft ? Promise.resolve(DONE) : (input.next() as Promise<IteratorResult<Buffer>>)),
    async return() {
      hasLeft = true;
      input.leave();
      return DONE;
    },
  };
  return {
    // A generator that is waiting returns only when that wait ends.
    mayBeStuck: () => isBusy,
    async next() {
      output ??= stage(chunks, context)[Symbol.asyncIterator]();
      isBusy = true;
      return output.next().finally(() => {
        isBusy = false;
      });
    },
    async close() {
      await output?.return?.();
    },
  };
}

function duplexWork(stream: Duplex, input: Chunks, onError: OnError): Work {
  let output: AsyncIterator<unknown> | undefined;
  let wake: (() => void) | undefined;
  const hasClosed = (): boolean => stream.closed !== false;
  const closing = new Promise<void>((resolve) => {
    watch(stream, (error) => {
      if (error !== undefined) onError(error);
      wake?.();
      if (hasClosed()) resolve();
    });
  });
  const write = async (chunk: unknown): Promise<boolean> => {
    // As for a socket whose peer has ended it. Writing now would make an error of that.
    if (stream.destroyed || stream.writableEnded) return false;
    await new Promise<void>((resolve) => {
      wake = resolve;
      // The stream may keep the chunk, and whoever made it may use its memory again.
      if (stream.write(Buffer.isBuffer(chunk) ? Buffer.from(chunk) : chunk)) resolve();
    });
    return true;
  };
  return {
    mayBeStuck: () => true,
    start() {
      if (stream.errored) throw stream.errored;
      const { Readable } = process.getBuiltinModule('node:stream');
      const readable = hasMethod(stream, Symbol.asyncIterator)
        ? stream
        : new Readable({ objectMode: true }).wrap(stream);
      output = readable.on('error', onError)[Symbol.asyncIterator]();
      stream.on('drain', () => wake?.());
      pour(input, write, () => stream.writableEnded || stream.end()).catch(onError);
    },
    next: () => (output as AsyncIterator<unknown>).next(),
    async close() {
      stream.destroy?.();
      wake?.();
      if (!hasClosed()) await closing;
    },
  };
}

function webWork(stage: TransformStream, input: Chunks, onError: OnError): Work {
  const reader = stage.readable.getReader();
  const writer = stage.writable.getWriter();
  // A TransformStream tells of a failure on both sides, but of `terminate()` as an error on this one alone.
  const onWriteError = (error: unknown): false => {
    if (!(stage instanceof globalThis.TransformStream)) onError(error);
    return false;
  };
  const write = (chunk: unknown): Promise<boolean> =>
    writer.write(Buffer.isBuffer(chunk) ? Buffer.from(chunk) : chunk).then(() => true, onWriteError);
  reader.closed.catch(onError);
  writer.closed.catch(onWriteError);
  return {
    mayBeStuck: () => true,
    start: () => void pour(input, write, () => writer.close().catch(onWriteError)).catch(onError),
    next: () => reader.read(),
    async close() {
      await Promise.allSettled([reader.cancel(), writer.abort()]);
    },
  };
}

/** `write` gives false if no more is wanted. */
async function pour(
  input: Chunks,
  write: (chunk: unknown) => Promise<boolean>,
  end: () => unknown,
): Promise<void> {
  for (let next = await input.next(); !next.done; next = await input.next()) {
    if (!(await write(next.value))) return input.leave();
  }
  end();
}

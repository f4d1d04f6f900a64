import type { Writable } from 'node:stream';
import { clock } from '@brood/core/internal';
import type { Sink } from '../sink.ts';
import { watch, whenOpened } from '../watch.ts';

/** Writes to the caller's stream, and never ends it. */
export function nodeStreamSink(stream: Writable, label: string): Sink {
  let unconfirmed = 0;
  let failure: unknown;
  let isReleased = false;
  let wake: (() => void) | undefined;
  let unwatch: (() => void) | undefined;

  const onWritten = (error: unknown): void => {
    unconfirmed--;
    failure ??= error ?? undefined;
    if (!failure && unconfirmed > 0) return;
    wake?.();
    if (isReleased) unwatch?.();
  };
  const confirm = async (): Promise<void> => {
    if (unconfirmed > 0 && !failure) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        // Nothing is pending in the stream. If its `write` is a test's stub, no callback will ever come.
        if (stream.writableLength === 0) void clock.nextTurn().then(resolve);
      });
    }
    if (failure) throw failure;
  };

  return {
    label,
    watch(onFailure) {
      unwatch = watch(stream, (error) => {
        failure ??= error ?? (unconfirmed > 0 ? closedEarly() : undefined);
        if (failure) onFailure(failure);
        wake?.();
      });
    },
    write(chunk) {
      // Writing after the end would destroy the stream with an error.
      if (failure || stream.destroyed || stream.writableEnded)
        throw failure ?? stream.errored ?? closedEarly();
      unconfirmed++;
      return stream.write(chunk, onWritten) === false ? confirm() : undefined;
    },
    finish() {
      if (unconfirmed > 0 || failure) return confirm();
      // A file that could not be opened is a failure, even if there was nothing to write.
      return stream.errored ? Promise.reject(stream.errored) : whenOpened(stream);
    },
    release() {
      isReleased = true;
      // A stream cannot give back what it was given, and may yet fail over it.
      if (unconfirmed === 0 || failure || stream.writableLength === 0) unwatch?.();
    },
  };
}

function closedEarly(): Error {
  return new Error('it was closed before the output had ended');
}

import type { Writable } from 'node:stream';
import { clock } from '@brood/core/internal';
import { whenOpened } from '../opening.ts';
import type { Sink } from '../sink.ts';

type OnBreak = (error?: unknown) => void;

/** One pair of listeners for each stream, however many commands share it. Node would warn of a leak at eleven. */
const watches = new WeakMap<Writable, { users: Set<OnBreak>; listener: OnBreak }>();

/** Writes to the caller's stream, and never ends it. */
export function nodeStreamSink(stream: Writable, label: string): Sink {
  const opening = whenOpened(stream);
  let unconfirmed = 0;
  let failure: unknown;
  let wake: (() => void) | undefined;
  let unwatch: (() => void) | undefined;

  const onBreak: OnBreak = (error) => {
    failure ??= error instanceof Error ? error : unconfirmed > 0 ? closedEarly() : undefined;
    wake?.();
  };
  const onWritten = (error: unknown): void => {
    unconfirmed--;
    if (error && !failure) {
      failure = error;
      // The event follows the callback, perhaps after we have let go.
      if (!stream.closed && !stream.listeners('error').includes(ignore)) stream.once('error', ignore);
    }
    if (failure || unconfirmed === 0) wake?.();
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
    write(chunk) {
      // Writing after the end would destroy the stream with an error.
      if (failure || stream.destroyed || stream.writableEnded)
        throw failure ?? stream.errored ?? closedEarly();
      unwatch ??= watch(stream, onBreak);
      unconfirmed++;
      return stream.write(chunk, onWritten) === false ? confirm() : undefined;
    },
    finish() {
      if (unconfirmed > 0 || failure) return confirm();
      // A file that could not be opened is a failure, even if there was nothing to write.
      return opening?.then(() => stream.errored && Promise.reject(stream.errored));
    },
    release: () => unwatch?.(),
  };
}

function ignore(): void {}

function closedEarly(): Error {
  return new Error('it was closed before the output had ended');
}

/** Calls `onBreak` when the stream fails or closes. Returns a function that stops watching. */
function watch(stream: Writable, onBreak: OnBreak): () => void {
  let shared = watches.get(stream);
  if (!shared) {
    const users = new Set<OnBreak>();
    const listener: OnBreak = (error) => {
      for (const user of users) user(error);
    };
    shared = { users, listener };
    watches.set(stream, shared);
    stream.on('error', listener).on('close', listener);
  }
  const { users, listener } = shared;
  users.add(onBreak);
  return () => {
    if (!users.delete(onBreak) || users.size > 0) return;
    watches.delete(stream);
    stream.off('error', listener).off('close', listener);
  };
}

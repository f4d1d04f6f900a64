import type { EventEmitter } from 'node:events';

const EVENTS = ['ready', 'error', 'close'];

/** One set of listeners for each stream, however many commands share it. */
const openings = new WeakMap<EventEmitter, Promise<void>>();

/**
 * If `stream` is a file stream that has yet to open, resolves when it has opened or failed. Its failure then no
 * longer ends the process as an unhandled event: whoever uses the stream finds it in `errored`.
 */
export function whenOpened(stream: unknown): Promise<void> | undefined {
  const { pending, path, destroyed } = Object(stream) as {
    pending?: unknown;
    path?: unknown;
    destroyed?: unknown;
  };
  if (pending !== true || path === undefined || destroyed) return undefined;
  const known = openings.get(stream as EventEmitter);
  if (known) return known;
  const opening = new Promise<void>((resolve) => {
    const settle = (): void => {
      for (const event of EVENTS) (stream as EventEmitter).off(event, settle);
      resolve();
    };
    for (const event of EVENTS) (stream as EventEmitter).on(event, settle);
  });
  openings.set(stream as EventEmitter, opening);
  return opening;
}

// An 'error' event that nobody listens to ends the process. So every stream of the caller's is watched from the call
// that hands it over until that call has settled, and beyond that while a failure may be on its way.
import type { EventEmitter } from 'node:events';
import { clock } from '@brood/core/internal';

/** `error` is undefined if the stream has merely closed. */
export type OnBreak = (error?: unknown) => void;

/** What streams of any make may say of themselves. */
type Stream = EventEmitter & {
  readonly pending?: unknown;
  readonly path?: unknown;
  readonly connecting?: unknown;
  readonly destroyed?: unknown;
  readonly closed?: unknown;
  readonly errored?: unknown;
};

const BREAKS = ['error', 'close'];

/** One set of listeners for each stream, however many commands share it. Node would warn of a leak at eleven. */
const watches = new WeakMap<Stream, { readonly users: Set<OnBreak>; readonly listener: OnBreak }>();
const transitions = new WeakMap<Stream, Promise<void>>();

export function isEmitter(value: unknown): value is EventEmitter {
  const { on, removeListener } = Object(value) as Partial<EventEmitter>;
  return typeof on === 'function' && typeof removeListener === 'function';
}

/** Calls `onBreak` when the stream fails or closes. Returns a function that stops watching. */
export function watch(stream: Stream, onBreak: OnBreak): () => void {
  const { users, listener } = watches.get(stream) ?? listenTo(stream);
  const stopListening = (): void => {
    if (users.size > 0 || watches.get(stream)?.users !== users) return;
    watches.delete(stream);
    for (const event of BREAKS) stream.removeListener(event, listener);
  };
  users.add(onBreak);
  return () => {
    if (!users.delete(onBreak) || users.size > 0) return;
    const lingering = whenSteady(stream);
    if (lingering) void lingering.then(stopListening);
    else stopListening();
  };
}

/** If `stream` is a file stream that has yet to open, resolves when it has opened or failed. */
export function whenOpened(stream: Stream): Promise<void> | undefined {
  const isOpening = stream.pending === true && stream.path !== undefined && !stream.destroyed;
  return isOpening ? nextTransition(stream) : undefined;
}

function listenTo(stream: Stream): { users: Set<OnBreak>; listener: OnBreak } {
  const users = new Set<OnBreak>();
  // A socket's 'close' comes with a boolean.
  const listener: OnBreak = (error) => {
    for (const user of users) user(typeof error === 'boolean' ? undefined : error);
  };
  watches.set(stream, { users, listener });
  for (const event of BREAKS) stream.on(event, listener);
  return { users, listener };
}

/** Undefined unless the stream is opening, connecting or closing, or has an error that it may be yet to emit. */
function whenSteady(stream: Stream): Promise<void> | undefined {
  if (stream.connecting === true || (stream.destroyed && stream.closed === false))
    return nextTransition(stream);
  return stream.errored ? clock.nextTurn() : whenOpened(stream);
}

function nextTransition(stream: Stream): Promise<void> {
  const events = stream.destroyed ? BREAKS : ['ready', ...BREAKS];
  const transition =
    transitions.get(stream) ??
    new Promise<void>((resolve) => {
      const settle = (): void => {
        for (const event of events) stream.removeListener(event, settle);
        transitions.delete(stream);
        resolve();
      };
      for (const event of events) stream.on(event, settle);
    });
  transitions.set(stream, transition);
  return transition;
}

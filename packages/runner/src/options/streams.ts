import { shield } from '@brood/pipe/internal';
import type { StartOptions } from './options.ts';

const kept = new WeakSet<object>();

/** Keeps the streams in `options`, which may be unchecked, from ending the process. Returns a function that lets go. */
export function shieldStreams(options: unknown): () => void {
  return shield(streamsIn(options));
}

/** The same for defaults, and for good: they may be used at any time. A call reports a failure that came before it. */
export function shieldDefaults(defaults: unknown): void {
  for (const stream of streamsIn(defaults).flat() as (object & { _isStdio?: boolean })[]) {
    // That our own output has lost its reader is for the program to hear.
    if (Object(stream) !== stream || stream._isStdio || kept.has(stream)) continue;
    kept.add(stream);
    shield([stream]);
  }
}

function streamsIn(options: unknown): unknown[] {
  const { input, stdin, stdout, stderr } = Object(options) as StartOptions;
  return [input, stdin, stdout, stderr];
}

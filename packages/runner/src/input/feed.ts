import type { Writable } from 'node:stream';
import { clock } from '@brood/core/internal';
import { type Sink, toBytes } from '@brood/pipe/internal';
import { type Input, openInput, watchInput } from './source.ts';
import type { Source } from './stream-source.ts';

/** A source that is always ready, and a child that always reads, would otherwise keep timers from firing. */
const LONGEST_TURN = 5;

/**
 * Writes `input` to the child, and shows it to `observer`. A child may end without reading it all.
 * If the source fails, the child's input is left open, so that it cannot take part of it for the whole.
 * Returns a function that lets go of the source, and gives a promise while that is closing.
 */
export function feed(
  input: Input,
  stdin: Writable,
  observer: Sink | undefined,
  onFailure: (error: unknown) => void,
): () => Promise<void> | undefined {
  let source: Source | undefined;
  let closing: Promise<void> | undefined;
  const release = (): Promise<void> | undefined => {
    closing ??= source?.release()?.catch(onFailure);
    source = undefined;
    return closing;
  };
  const send = async (): Promise<void> => {
    const opened = openInput(input);
    if (Buffer.isBuffer(opened)) {
      observer?.write(opened);
      observer?.finish?.();
      stdin.end(opened);
      return;
    }
    source = opened;
    for (let turnEnds = clock.now() + LONGEST_TURN; source; ) {
      // A web stream fails the read that is pending when we let go of it.
      const step = await Promise.resolve(opened.next()).catch((error: unknown) =>
        source ? Promise.reject(error) : undefined,
      );
      if (!step || !source) return;
      if (step.done) break;
      const chunk = toBytes(step.value, 'A chunk');
      observer?.write(chunk);
      if (await new Promise((resolve) => stdin.write(chunk, resolve))) break;
      if (clock.now() < turnEnds) continue;
      await clock.nextTurn();
      turnEnds = clock.now() + LONGEST_TURN;
    }
    if (!source) return;
    observer?.finish?.();
    stdin.end();
    void release();
  };
  const unwatch = watchInput(input, onFailure);
  send().catch(onFailure);
  return () => {
    unwatch?.();
    return release();
  };
}

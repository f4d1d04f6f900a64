import { nextTurn, now, pause } from './clock.ts';

/** Writes what fits, and gives the count. */
export type Attempt = (bytes: Buffer) => number | Promise<number>;

/** Node cannot wait for room in a bare descriptor. One that is full is tried at once for this long, and then ever less often. */
const EAGER = 1;
const LONGEST_PAUSE = 20;

/**
 * Writes all of `bytes`, which are only borrowed. Undefined if that took no wait. `attempt` may throw to give up,
 * and then nothing is pending.
 */
export function writeAll(attempt: Attempt, bytes: Buffer): Promise<void> | undefined {
  const count = attempt(bytes);
  return count === bytes.length ? undefined : writeRest(attempt, Buffer.from(bytes), count);
}

async function writeRest(attempt: Attempt, bytes: Buffer, first: ReturnType<Attempt>): Promise<void> {
  let progressed = now();
  for (let at = await first; at < bytes.length; ) {
    const stalled = now() - progressed;
    await (stalled < EAGER ? nextTurn() : pause(Math.min(stalled / 4, LONGEST_PAUSE)));
    const count = await attempt(bytes.subarray(at));
    if (count > 0) progressed = now();
    at += count;
  }
}

import { now, pause } from '../system/clock.ts';
import type { Tree } from './tree.ts';

export interface StopPolicy {
  /** The request to end. Undefined if the tree has had one. */
  readonly signal: NodeJS.Signals | undefined;
  readonly grace: number;
  /** The tree is already ending by itself, and first gets the grace period for that. */
  readonly patient: boolean;
}

/** How long a process may outlast SIGKILL, being another user's or stuck in the kernel, before we give up on it. */
const KILL_PATIENCE = 5000;
const SHORTEST_POLL = 1;
const LONGEST_POLL = 50;

/** Resolves when the tree is gone, or with what is left of it if even SIGKILL fails. */
export async function stopTree(
  tree: Tree,
  { signal, grace, patient }: StopPolicy,
): Promise<readonly number[]> {
  if (patient && (await outlast(tree, grace)).length === 0) return [];

  let asked = new Set(signal && (await tree.signal(signal, true)));
  // A process that appears later may be part of a member's cleanup, so it is left alone while such a member lives.
  const askLatecomers = async (survivors: readonly number[]): Promise<void> => {
    if (signal && !survivors.some((member) => asked.has(member)))
      asked = new Set(await tree.signal(signal, true));
  };
  if (signal !== 'SIGKILL' && (await outlast(tree, grace, askLatecomers)).length === 0) return [];

  return outlast(tree, KILL_PATIENCE, () => tree.signal('SIGKILL'));
}

/** Watches until the tree is gone or `limit` has passed, and returns the survivors. */
async function outlast(
  tree: Tree,
  limit: number,
  onSurvivors?: (survivors: readonly number[]) => unknown,
): Promise<readonly number[]> {
  const began = now();
  for (;;) {
    const survivors = tree.survivors();
    const waited = now() - began;
    if (survivors && (survivors.length === 0 || waited >= limit)) return survivors;
    if (survivors) await onSurvivors?.(survivors);
    await pause(survivors ? Math.max(SHORTEST_POLL, Math.min(waited / 4, LONGEST_POLL, limit - waited)) : 0);
  }
}

import type { TimeoutStep } from '../options/spawn-options.ts';
import { schedule } from '../system/clock.ts';

/** What a timeout does to a command. */
export interface Deadline {
  /** The step at `after` is about to run. */
  reach(after: number): void;
  signal(signal: NodeJS.Signals): void;
  /** Calls the step's function with the child. */
  call(action: (child: never) => unknown): unknown;
  /** Stops the tree with `signal`, by default `killSignal`. With null it only gets the grace period. */
  expire(signal?: NodeJS.Signals | null): void;
  fail(error: unknown): void;
}

/** Starts the clock. Returns a function that cancels what is left. */
export function armTimeout(timeout: number | readonly TimeoutStep<never>[], deadline: Deadline): () => void {
  if (typeof timeout === 'number') {
    return schedule(timeout || Infinity, () => {
      deadline.reach(timeout);
      deadline.expire();
    });
  }
  const steps = timeout.toSorted((a, b) => a.after - b.after);
  const runStep = async ({ after, action }: TimeoutStep<never>, isLast: boolean): Promise<void> => {
    deadline.reach(after);
    if (typeof action === 'string') return isLast ? deadline.expire(action) : deadline.signal(action);
    const running = deadline.call(action);
    if (isLast) deadline.expire(null);
    await running;
  };
  const cancels = steps.map((step, index) =>
    schedule(step.after, () => void runStep(step, index === steps.length - 1).catch(deadline.fail)),
  );
  return () => {
    for (const cancel of cancels) cancel();
  };
}

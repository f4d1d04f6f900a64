import type { TimeoutStep } from '../options/spawn-options.ts';
import { schedule } from '../system/clock.ts';

/** What a timeout does to a command. */
export interface Deadline {
  /** Whether the command has ended in time, so that the step which is due must not run. */
  isMet(isLast: boolean): boolean | Promise<boolean>;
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
    return scheduleUnlessMet(timeout || Infinity, true, deadline, () => {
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
  const cancels = steps.map((step, index) => {
    const isLast = index === steps.length - 1;
    return scheduleUnlessMet(
      step.after,
      isLast,
      deadline,
      () => void runStep(step, isLast).catch(deadline.fail),
    );
  });
  return () => {
    for (const cancel of cancels) cancel();
  };
}

function scheduleUnlessMet(
  delay: number,
  isLast: boolean,
  deadline: Deadline,
  action: () => void,
): () => void {
  return schedule(delay, () => {
    const isMet = deadline.isMet(isLast);
    if (typeof isMet !== 'boolean') void isMet.then((answer) => answer || action());
    else if (!isMet) action();
  });
}

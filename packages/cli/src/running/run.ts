import type { Phase } from '../definition/contextual-error.ts';
import type { Context } from '../definition/model.ts';
import type { Output } from '../definition/surroundings.ts';
import type { Keyboard } from '../stopping/keyboard.ts';
import type { Scope } from '../stopping/scope.ts';
import type { Plan, Task } from '../tasks/plan.ts';
import type { Scheduler } from '../tasks/scheduler.ts';
import type { Catalog, Found } from '../tree/find.ts';
import type { Invocation, Settings } from './invocation.ts';

/** One tool's run, from the words that name it to its exit code. */
export interface Run extends Catalog {
  readonly settings: Settings;
  readonly invocation: Invocation;
  readonly scheduler: Scheduler;
  /** The run that started this one. */
  readonly caller: Run | undefined;
  readonly scope: Scope;
  /** The stdouts of its callers, each once. Its own may lead to any of them. */
  readonly outerOutputs: readonly Output[];
  /** What the runs share that have the process's signals: that of `main()`, and all that it starts. */
  main: { keyboard?: Keyboard } | undefined;
  /** Exit codes that mixins choose for their own errors. */
  readonly exitCodes: ((error: unknown) => number | undefined)[];
  /** As the innermost middleware so far has it. */
  context: Context;
  phase: Phase;
  found?: Found;
  /** Where its tool has gone with `process.chdir`. */
  movedTo?: string;
  /** Whether its failure has been told. */
  isReported?: boolean;
  /** Its place in a plan, if it was started by `needs`. */
  need?: { readonly plan: Plan; readonly task: Task };
  /** What middleware has chosen to do if the tool has nothing to run. */
  whenBare?: () => Promise<void>;
}

/** The tools that are waiting for a run, outermost first. */
export function callersOf({ caller }: Run): Found[] {
  const callers: Found[] = [];
  for (let run = caller; run?.found; run = run.caller) callers.push(run.found);
  return callers.reverse();
}

/** Lets a signal that the process has already been sent take effect, so that no later step starts. */
export function hearSignals({ main }: Run): Promise<void> | undefined {
  return main && poll().then(() => main.keyboard?.settled);
}

/** Node hears signals when it polls, and it polls between any two turns of its loop. */
export function poll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

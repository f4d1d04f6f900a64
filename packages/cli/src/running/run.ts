import type { Phase } from '../definition/contextual-error.ts';
import type { Context } from '../definition/model.ts';
import type { Environment, Output } from '../definition/surroundings.ts';
import type { Keyboard } from '../stopping/keyboard.ts';
import type { Scope } from '../stopping/scope.ts';
import type { Planned, Task } from '../tasks/plan.ts';
import type { Scheduler } from '../tasks/scheduler.ts';
import type { Slot, Slots } from '../tasks/slots.ts';
import type { Catalog, Found } from '../tree/find.ts';
import type { Invocation, Settings } from './invocation.ts';

/** How tasks are carried out, as the flags of `do` choose. A run has that of its caller. */
export interface Policy {
  /** Whether tools run although they are up to date. */
  readonly force?: boolean;
  readonly keepGoing?: boolean;
  readonly slots?: Slots;
  /** Wraps the work of each tool, without that of its needs. */
  readonly around?: (
    context: Context,
    task: Task,
    work: (context: Context) => Promise<number>,
  ) => Promise<number>;
  /** Is done in place of each tool's work. No function of a tool is called, and no task is a service. */
  readonly instead?: (context: Context, task: Task) => Promise<void>;
}

/** One tool's run, from the words that name it to its exit code. */
export interface Run extends Catalog {
  readonly settings: Settings;
  readonly invocation: Invocation;
  scheduler: Scheduler;
  policy: Policy;
  words: readonly string[];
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
  /** Its place in a plan, if it was started by `needs`. */
  need?: Planned;
  /** The key of its task. */
  key?: string;
  /** A service calls this when it can be used. */
  onReady?: (() => void) | undefined;
  slot?: Slot;
  /** What its tool's `env` and `dotenv` change, and the environment before that. */
  ownEnv?: { readonly changes: Environment; readonly outer: Environment };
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

import { Exit } from '../definition/interruption.ts';
import type { Logger } from '../definition/surroundings.ts';
import { Scope } from '../stopping/scope.ts';
import { showName } from '../tree/find.ts';
import type { Plan, Planned, Task } from './plan.ts';
import type { Services } from './services.ts';

/** The run of a tool whose needs are to be met. */
export interface Needer {
  readonly scope: Scope;
  readonly logger: Logger;
  /** Whether a failure leaves the other needs running. */
  readonly keepGoing: boolean;
  /** Starts the run of a need, within `scope`. That run comes back to `meetNeeds` for its own. */
  start(
    task: Task,
    scope: Scope,
    onReady?: () => void,
  ): { readonly scope: Scope; readonly exitCode: Promise<number> };
}

/**
 * Carries out plans, and remembers the tasks that have run or are running, so that no need is met twice. A task is
 * started by the first that needs it, and so its own needs are met within its middleware.
 */
export class Scheduler {
  readonly #outcomes = new Map<string, Promise<number>>();
  /** The tasks that are running as needs. */
  readonly #needed = new Set<string>();
  /** The tasks whose failure has been told, so that it is not told again by each tool that waited. */
  readonly reported = new Set<string>();
  /** For each task that has run, a digest of all that it was run from. It is worked out when it is asked for. */
  readonly digests: Map<string, () => Promise<string>>;
  #services: Promise<Services> | undefined;

  /** One that follows another meets every need again, but for the services that still run. */
  constructor(before?: Scheduler) {
    this.digests = before?.digests ?? new Map();
    if (before) this.#services = before.#services;
  }

  services(): Promise<Services> {
    this.#services ??= import('./services.ts').then(({ Services }) => new Services());
    return this.#services;
  }

  /** Keeps the services of these plans running for the tasks that are yet to start, until `work` has ended. */
  async expecting<Value>(plans: readonly Plan[], scope: Scope, work: () => Promise<Value>): Promise<Value> {
    const tasks = plans.flatMap((plan) => [...plan.values()]);
    if (!tasks.some(({ isService }) => isService)) return work();
    const services = await this.services();
    return scope.track(services.expecting(tasks, (key) => this.#outcomes.has(key), work));
  }

  /** Does the work of a tool that was asked for by name. Whatever needs it from now on shares its outcome. */
  runByName(
    key: string,
    scope: Scope,
    work: () => Promise<number>,
    isRecursive: () => boolean,
  ): Promise<number> {
    // A second copy beside the one that is running as a need would get in its way.
    const running = this.#needed.has(key) && !isRecursive() && this.#outcomes.get(key);
    if (running) return running;
    const exitCode = work();
    this.#remember(key, scope, exitCode.catch(exitCodeOf));
    return exitCode;
  }

  /** Meets needs of a task side by side. The first failure gives the exit code, and as a rule stops the others. */
  async meetNeeds({ plan, task }: Planned, needer: Needer, keys = task.needs): Promise<number> {
    const scope = new Scope(needer.scope);
    const meetings = new Map<string, Promise<number>>();
    let failure = 0;

    const meet = (key: string): Promise<number> => {
      if (!meetings.has(key)) meetings.set(key, inTurn(plan.get(key) as Task));
      return meetings.get(key) as Promise<number>;
    };
    const inTurn = async (need: Task): Promise<number> => {
      if (need.after.length > 0) {
        // So that a long row does not use up the stack.
        await undefined;
        const unmet = (await Promise.all(need.after.map(meet))).find((code) => code !== 0);
        if (unmet) return unmet;
        scope.throwIfStopped();
      }
      const code = await this.#outcomeOf(need, needer, scope);
      if (code === 0) return 0;
      if (!scope.stopped && (needer.keepGoing || failure === 0) && !this.reported.has(need.key))
        needer.logger.error(`${showName(task)} needs ${showName(need)}, which failed with exit code ${code}`);
      this.reported.add(need.key).add(task.key);
      failure ||= code;
      // Unwinding closes the scope, which stops what is still running and waits for it.
      if (!needer.keepGoing) throw new Exit(code);
      return code;
    };
    try {
      await scope.perform(() => Promise.all(keys.map(meet)));
    } catch (error) {
      if (!(error instanceof Exit) || needer.scope.stopped) throw error;
    }
    return failure;
  }

  async #outcomeOf(task: Task, needer: Needer, within: Scope): Promise<number> {
    if (task.isService) {
      const services = await this.services();
      return services.meet(task, within, (scope, onReady) => needer.start(task, scope, onReady).exitCode);
    }
    const known = this.#outcomes.get(task.key);
    if (known) return known;
    const { scope, exitCode } = needer.start(task, within);
    this.#remember(task.key, scope, exitCode);
    this.#needed.add(task.key);
    try {
      return await exitCode;
    } finally {
      this.#needed.delete(task.key);
    }
  }

  #remember(key: string, scope: Scope, outcome: Promise<number>): void {
    this.#outcomes.set(key, outcome);
    // A task that was stopped has not had its turn: a signal handler may ask for it again.
    const forget = () => scope.stopped && this.#outcomes.delete(key);
    outcome.then(forget, forget);
  }
}

export function exitCodeOf(error: unknown): number {
  const code = (error as { exitCode?: unknown } | null | undefined)?.exitCode;
  return typeof code === 'number' ? code : 1;
}

import { Exit } from '../definition/interruption.ts';
import type { Logger } from '../definition/surroundings.ts';
import { Scope } from '../stopping/scope.ts';
import { showName } from '../tree/find.ts';
import type { Plan, Task } from './plan.ts';

/** The run of a tool whose needs are to be met. */
export interface Needer {
  readonly scope: Scope;
  readonly logger: Logger;
  /** Starts the run of a need, within `scope`. That run comes back to `meetNeeds` for its own. */
  start(
    task: Task,
    scope: Scope,
  ): { readonly scope: Scope; readonly exitCode: Promise<number>; isReported(): boolean };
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
  readonly #reported = new Set<string>();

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

  /** Runs a task's needs side by side. The first failure stops the others, and gives the exit code. */
  async meetNeeds(plan: Plan, task: Task, needer: Needer): Promise<number> {
    const scope = new Scope(needer.scope);
    let failure = 0;
    const meet = async (key: string) => {
      const need = plan.get(key) as Task;
      const code = await (this.#outcomes.get(key) ?? this.#start(need, needer, scope));
      if (code === 0 || failure !== 0) return;
      failure = code;
      if (!scope.stopped && !this.#reported.has(key))
        needer.logger.error(`${showName(task)} needs ${showName(need)}, which failed with exit code ${code}`);
      this.#reported.add(key).add(task.key);
      // Unwinding closes the scope, which stops what is still running and waits for it.
      throw new Exit(code);
    };
    try {
      await scope.perform(() => Promise.all(task.needs.map(meet)));
    } catch (error) {
      if (!(error instanceof Exit)) throw error;
    }
    return failure;
  }

  async #start(task: Task, needer: Needer, within: Scope): Promise<number> {
    const { scope, exitCode: ended, isReported } = needer.start(task, within);
    const exitCode = ended.finally(() => isReported() && this.#reported.add(task.key));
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

function exitCodeOf(error: unknown): number {
  const code = (error as { exitCode?: unknown } | null | undefined)?.exitCode;
  return typeof code === 'number' ? code : 1;
}

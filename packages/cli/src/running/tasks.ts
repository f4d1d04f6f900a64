import type { Found } from '../tree/find.ts';
import type { Run } from './run.ts';

/** Two calls are the same task if they name one tool, by whatever name, with the same arguments. */
export function taskKey({ node, args }: Found): string {
  return JSON.stringify([node.name, args]);
}

/** The tools that an invocation has run or is running, so that no need is met twice. */
export class Tasks {
  readonly #started = new Map<string, Promise<number>>();
  readonly #needed = new Map<string, Promise<number>>();

  /** Does the work of a run. Whatever needs the same task from now on shares its outcome. */
  async perform(run: Run, work: () => Promise<number>): Promise<number> {
    const key = run.found ? taskKey(run.found) : '';
    const needed = this.#needed.get(key);
    // Asked for by name while it is running as another tool's need: two copies would get in each other's way.
    if (needed && !run.isNeed && !isWithin(run.caller, key)) return needed;
    const outcome = work();
    if (!run.isNeed) this.#remember(key, outcome.catch(exitCodeOf), run);
    return outcome;
  }

  /** The outcome of a task, which is started only if it never was. */
  async need(found: Found, start: () => Run): Promise<number> {
    const key = taskKey(found);
    const earlier = this.#started.get(key);
    if (earlier) return earlier;
    const run = start();
    run.isNeed = true;
    const outcome = run.execute([...found.node.name, ...found.args]);
    this.#remember(key, outcome, run);
    this.#needed.set(key, outcome);
    try {
      return await outcome;
    } finally {
      this.#needed.delete(key);
    }
  }

  #remember(key: string, outcome: Promise<number>, run: Run): void {
    this.#started.set(key, outcome);
    // A task that was stopped has not had its turn: a signal handler may ask for it again.
    const forget = () => run.scope.stopped && this.#started.delete(key);
    outcome.then(forget, forget);
  }
}

function exitCodeOf(error: unknown): number {
  const code = (error as { exitCode?: unknown } | null | undefined)?.exitCode;
  return typeof code === 'number' ? code : 1;
}

function isWithin(run: Run | undefined, key: string): boolean {
  return run !== undefined && ((run.found && taskKey(run.found) === key) || isWithin(run.caller, key));
}

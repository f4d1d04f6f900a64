import { Interruption } from '../definition/interruption.ts';
import { Scope } from '../stopping/scope.ts';
import type { Task } from './plan.ts';

/** Runs a service until `scope` is stopped, and calls `onReady` when it can be used. */
type Serve = (scope: Scope, onReady: () => void) => Promise<number>;

interface Service {
  readonly scope: Scope;
  /** 0 once it is ready, or the exit code with which it ended before that. */
  readonly ready: Promise<number>;
  readonly ended: Promise<number>;
  /** How many runs have asked for it by name, and so want it until they are stopped. */
  wishes: number;
}

/** A task that is running, and uses services. */
export interface User {
  readonly task: Task;
  /** Stops it, since a service has ended by itself. */
  lose(service: Task, exitCode: number): void;
}

/**
 * The services that are running. Each lives for as long as a task uses it or is expected to. It outlasts the run that
 * first needed it, so it has a scope of its own, and whoever lets go of it last waits for its end. A service uses
 * those that it needs, which makes dependents stop first.
 */
export class Services {
  readonly #running = new Map<string, Service>();
  readonly #failures = new Map<string, number>();
  readonly #users = new Set<User>();
  readonly #expected = new Set<Map<string, Task>>();
  /** Whether they go on while nothing uses them, as between the rounds of a watch. */
  areKept = false;

  /** Does work during which the tasks that have not yet started count as users. */
  async expecting<Value>(
    tasks: readonly Task[],
    hasStarted: (key: string) => boolean,
    work: () => Promise<Value>,
  ): Promise<Value> {
    const coming = tasks.filter(({ key, uses }) => uses.length > 0 && !hasStarted(key));
    const expected = new Map(coming.map((task) => [task.key, task]));
    this.#expected.add(expected);
    try {
      return await work();
    } finally {
      this.#expected.delete(expected);
      await this.#stopIdle(tasks.map(({ key }) => key));
    }
  }

  /** Does the work of a task, needs and all. */
  async using(user: User, work: () => Promise<number>): Promise<number> {
    const { key, uses } = user.task;
    this.#users.add(user);
    for (const expected of this.#expected) expected.delete(key);
    try {
      return await work();
    } finally {
      this.#users.delete(user);
      await this.#stopIdle(uses);
    }
  }

  /** The exit code of a service that the task uses and that has died. */
  failureOf({ uses }: Task): number | undefined {
    return uses.map((key) => this.#failures.get(key)).find(Boolean);
  }

  /** Starts a service unless it is running, and gives 0 when it is ready. Until then, it stops with `within`. */
  async meet(task: Task, within: Scope, serve: Serve): Promise<number> {
    while (this.#running.get(task.key)?.scope.stopped) await this.#running.get(task.key)?.ended;
    within.throwIfStopped();
    const known = this.#failures.get(task.key) ?? this.#running.get(task.key)?.ready;
    if (known) return known;
    const scope = new Scope();
    const { ready } = this.#start(task, scope, serve);
    return within.track(scope.obeying(within.signal, () => ready));
  }

  /** Runs a service that was asked for by name, or joins the one that is running, until it or `scope` ends. */
  async wishFor(task: Task, scope: Scope, serve: Serve): Promise<number> {
    while (this.#running.get(task.key)?.scope.stopped) await this.#running.get(task.key)?.ended;
    this.#failures.delete(task.key);
    const service = this.#running.get(task.key) ?? this.#start(task, scope, serve);
    service.wishes++;
    try {
      return await (service.scope === scope ? service.ended : scope.await(service.ended));
    } finally {
      service.wishes--;
      await this.#stopIdle([task.key]);
    }
  }

  /** Stops services, by default all, each after those that use it. Any that has failed may then be tried again. */
  async stop(keys: Iterable<string> = this.#running.keys()): Promise<void> {
    await Promise.all(
      [...keys].map(async (key) => {
        const users = [...this.#users].filter(({ task }) => task.isService && task.uses.includes(key));
        await this.stop(users.map(({ task }) => task.key));
        await this.#end(key);
      }),
    );
    this.#failures.clear();
  }

  #start(task: Task, scope: Scope, serve: Serve): Service {
    let settle: (exitCode: number) => void = () => {};
    const ready = new Promise<number>((resolve) => {
      settle = resolve;
    });
    let wasReady = false;
    const end = (exitCode: number) => {
      this.#running.delete(task.key);
      // To have ended is a failure, even with 0.
      const failure = exitCode || 1;
      settle(failure);
      if (scope.reason instanceof Interruption) return exitCode;
      this.#failures.set(task.key, failure);
      if (wasReady)
        for (const user of this.#users) if (user.task.uses.includes(task.key)) user.lose(task, failure);
      return exitCode;
    };
    const onReady = () => {
      wasReady = true;
      settle(0);
    };
    const service = {
      scope,
      ready,
      ended: serve(scope, onReady)
        .catch(() => 1)
        .then(end),
      wishes: 0,
    };
    this.#running.set(task.key, service);
    return service;
  }

  async #stopIdle(keys: readonly string[]): Promise<void> {
    if (this.areKept) return;
    const users = [...this.#users].map(({ task }) => task);
    const expected = [...this.#expected].flatMap((tasks) => [...tasks.values()]);
    const used = new Set([...users, ...expected].flatMap(({ uses }) => uses));
    const idle = keys.filter((key) => !used.has(key) && this.#running.get(key)?.wishes === 0);
    await Promise.all(idle.map((key) => this.#end(key)));
  }

  async #end(key: string): Promise<void> {
    const service = this.#running.get(key);
    if (service && !service.scope.stopped) service.scope.stop(new Interruption('SIGTERM'));
    await service?.ended;
  }
}

import { Interruption, interruptionFrom, type StopSignal } from '../definition/interruption.ts';

/** How long work that knows it was stopped may take to unwind, once its commands have gone. */
const UNWIND_TIME = 5000;

type Outcome<Value> = { readonly value: Value } | { readonly error: unknown };

/**
 * A stretch of work that can be stopped: a run, a tool's function, or a set of needs. Scopes nest. A scope ends
 * only after the scopes and commands within it, so nothing outlives the run that started it.
 *
 * A promise cannot be cancelled, so stopped work that does not end by itself is abandoned.
 */
export class Scope {
  readonly #parent: Scope | undefined;
  readonly #root: Scope;
  readonly #children = new Set<Scope>();
  readonly #handled: readonly string[];
  #stop: { readonly reason: unknown } | undefined;
  #controller: AbortController | undefined;
  #commands = 0;
  /** Whether the work could notice a stop. If not, there is no point in waiting for it. */
  #watching = false;
  #hurried = false;
  #forced = false;
  #wake = () => {};
  /** Whether work in or below this scope was abandoned, and may still hold the process. */
  abandoned = false;
  /** An error of its own with which stopped work ended. */
  lateError: unknown;
  /** Whether its work has ended or was abandoned. What that left running is then stopped. */
  isOver = false;

  constructor(parent?: Scope, handled: readonly string[] = []) {
    this.#parent = parent;
    this.#root = parent ? parent.#root : this;
    this.#handled = handled;
  }

  get stopped(): boolean {
    return this.#stop !== undefined;
  }

  /** Why it was stopped. */
  get reason(): unknown {
    return this.#stop?.reason;
  }

  /** Aborted when the scope is stopped. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      // Each running command listens, and there may be any number of them.
      process.getBuiltinModule('node:events').setMaxListeners(0, this.#controller.signal);
    }
    if (this.#stop) this.#controller.abort(this.#stop.reason);
    return this.#controller.signal;
  }

  /** The signal, for work that undertakes to unwind when it is aborted. */
  watch(): AbortSignal {
    this.#watching = true;
    return this.signal;
  }

  throwIfStopped(): void {
    if (this.#stop) throw this.#stop.reason;
  }

  /** Keeps the scope from ending before `command`, which must obey `signal`. */
  track<Value>(command: Promise<Value>): Promise<Value> {
    const release = this.hold();
    command.then(release, release);
    return command;
  }

  /** Like `track`, until the function that it gives is called. */
  hold(): () => void {
    this.#commands++;
    return () => {
      this.#commands--;
      this.#wake();
    };
  }

  /** Waits for something that cannot be stopped, but only until the scope is. */
  await<Value>(promise: Promise<Value>): Promise<Value> {
    return new Scope(this).perform(() => promise);
  }

  handles(signal: StopSignal): boolean {
    return this.#all().some((scope) => scope.#handled.includes(signal));
  }

  /** Does work during which `signal`, if there is one, stops this scope. */
  async obeying<Value>(signal: AbortSignal | undefined, work: () => Promise<Value>): Promise<Value> {
    const stop = () => this.stop(interruptionFrom(signal?.reason));
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  stop(reason: unknown): void {
    // A later signal replaces an earlier one. Otherwise the first cause wins.
    const isLater = reason instanceof Interruption && reason.count > 1;
    const all = this.#all();
    for (const scope of all) {
      if (!scope.#stop || isLater) scope.#stop = { reason };
      if (!scope.#idle) scope.#watching = true;
    }
    for (const scope of all.reverse()) {
      scope.#controller?.abort(reason);
      scope.#wake();
    }
  }

  /** Stops the whole process's work, as a signal would. */
  stopAll(reason: unknown): void {
    this.#root.stop(reason);
  }

  /** Stops the whole process's work, and waits for its commands but for nothing else. */
  hurry(reason: unknown): void {
    this.#root.#hurried = true;
    this.stopAll(reason);
  }

  /** Ends the scope without waiting for anything. */
  force(reason: unknown): void {
    this.#stop = { reason };
    this.#forced = true;
    this.#wake();
  }

  /** Takes a stop back, once the tool has chosen to handle it. */
  resume(): void {
    this.#stop = undefined;
    this.#controller = undefined;
  }

  /** Resolves as `work` does, or rejects with the reason for which it was stopped. */
  async perform<Value>(work: () => Value | Promise<Value>): Promise<Value> {
    const parent = this.#parent;
    parent?.throwIfStopped();
    if (parent) parent.#children.add(this);
    try {
      const outcome = await this.#supervise(work);
      if (this.#stop && outcome && 'error' in outcome) this.lateError = outcome.error;
      this.throwIfStopped();
      if (outcome && 'value' in outcome) return outcome.value;
      throw outcome?.error;
    } finally {
      this.isOver = true;
      await this.#close();
      if (parent) {
        parent.abandoned ||= this.abandoned;
        parent.#children.delete(this);
        parent.#wake();
      }
    }
  }

  async #supervise<Value>(work: () => Value | Promise<Value>): Promise<Outcome<Value> | undefined> {
    let outcome: Outcome<Value> | undefined;
    const settle = (result: Outcome<Value>) => {
      outcome = result;
      this.#wake();
    };
    (async () => work())().then(
      (value) => settle({ value }),
      (error) => settle({ error }),
    );

    let timer: NodeJS.Timeout | undefined;
    let waited = false;
    while (!outcome && !this.#forced && !waited) {
      clearTimeout(timer);
      if (this.#stop && this.#idle) {
        const giveUp = () => {
          waited = this.#stop !== undefined && this.#idle;
          this.#wake();
        };
        timer = setTimeout(giveUp, this.#watching && !this.#root.#hurried ? UNWIND_TIME : 0);
      }
      await this.#change();
    }
    clearTimeout(timer);
    this.abandoned ||= !outcome;
    return outcome;
  }

  /** Stops what the work left running. */
  async #close(): Promise<void> {
    if (this.#idle) return;
    if (!this.#stop) this.stop(new Interruption('SIGTERM'));
    while (!this.#idle && !this.#forced) await this.#change();
  }

  /** This scope and all within it, outer ones first. A chain of needs nests them deeper than the stack goes. */
  #all(): Scope[] {
    const all: Scope[] = [this];
    for (const scope of all) for (const child of scope.#children) all.push(child);
    return all;
  }

  get #idle(): boolean {
    return this.#commands === 0 && this.#children.size === 0;
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

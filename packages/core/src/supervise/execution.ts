import { aSignal } from '../checking/rules.ts';
import type { Process } from '../engine/engine.ts';
import { OptionError, reasonOf, warn } from '../errors.ts';
import { DEFAULT_KILL_GRACE, DEFAULT_KILL_SIGNAL } from '../options/spawn-options.ts';
import { StartFailure } from '../plan/start-failure.ts';
import { nextTurn, now, schedule } from '../system/clock.ts';
import { hasTerminal } from '../system/terminal.ts';
import { stopTree } from '../tree/stop-tree.ts';
import type { Tree } from '../tree/tree.ts';
import { treeOf } from '../tree/tree-of.ts';
import { onAbort } from './abort.ts';
import type { Job } from './job.ts';
import { type Cause, type Outcome, resultOf, spawnCause } from './outcome.ts';
import { Stage } from './stage.ts';
import { TerminalKeeper } from './terminal-keeper.ts';
import { armTimeout } from './timeout.ts';

const FATAL: readonly NodeJS.Signals[] = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGKILL'];

/** An unreaped child keeps its number ours, but looks alive to whatever waits for it with `kill -0` or `tail --pid`. */
const LONGEST_HOLD = 50;

/** How the layer above takes part. */
export interface Hooks {
  /** What a timeout step's function is given. */
  child(): unknown;
  /** It may stop the job for a reason of its own, other than a failure of its streams. */
  readonly mayStop: boolean;
  /** A reason to open no file and start nothing. */
  readonly refusal?: Cause | undefined;
  /** The files are open, and the first process is about to start. */
  starting?(): void;
  /** Every stage has ended, and its output has been read. Timeouts and aborts apply until this resolves. */
  drain?(): Promise<unknown> | undefined;
  /** All that draining still waits for is a descendant that holds a pipe, and that wait has a limit of its own. */
  isOnlyHeld?(): boolean;
  /** A stop has begun. */
  stopping?(cause: Cause): void;
  /** The tree was stopped and is gone, or the time is up, so draining should wait no longer. */
  cutShort?(): void;
  /** The tree to use in place of `own`, for a job whose processes are not on this machine. */
  readonly tree?: ((own: Tree) => Tree) | undefined;
}

/**
 * A running job: the one place where commands are started, waited for and stopped. The constructor throws only an
 * OptionError, before anything has started. Every later failure is the `cause` of the outcome.
 */
export class Execution {
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;
  readonly #job: Job;
  readonly #hooks: Hooks;
  readonly #stages: Stage[] = [];
  readonly #startedAt = now();
  readonly #cancels: (() => void)[] = [];
  #onAllEnded: (() => void) | undefined;
  #tree: Tree | undefined;
  #cause: Cause | undefined;
  /** The latest timeout step, which counts as the cause if it goes on to signal the tree. */
  #step: Cause | undefined;
  #stopping: Promise<void> | undefined;
  #terminal: TerminalKeeper | undefined;
  /** The signals that were sent by request. */
  #sent: NodeJS.Signals[] | undefined;
  #flushing: Promise<void> | undefined;
  #settled = false;

  constructor(job: Job, hooks: Hooks) {
    this.#job = job;
    this.#hooks = hooks;
    const { signal } = job.options;
    if (signal?.aborted) this.#cause = { kind: 'abort', reason: signal.reason };
    else if (hooks.refusal) this.#cause = hooks.refusal;
    else this.#start();
    this.outcome = this.#supervise();
    this.#connectReceivers();
    if (!this.#cause) this.#arm();
    if (job.options.cleanup === false) this.keepAlive(false);
  }

  /** Those that started, in the order of the stages. */
  get processes(): Process[] {
    return this.#stages.map((stage) => stage.process);
  }

  /** Every stage has started, and nothing has gone wrong so far. */
  get isUnderWay(): boolean {
    return this.#cause === undefined && this.#stages.every((stage) => stage.process.pid !== undefined);
  }

  get running(): boolean {
    return this.#stages.some((stage) => !stage.ending && stage.process.pid !== undefined);
  }

  kill(signal: NodeJS.Signals = this.#killSignal): void {
    aSignal(signal, 'The signal');
    if (this.#settled) return;
    this.#cause ??= this.#step;
    this.#sent = [...new Set([...(this.#sent ?? []), signal])];
    void this.#treeNow().signal(signal);
  }

  /** Asks the tree to end, and forces it after the grace period. With a null signal it is not asked. */
  stop(cause: Cause, signal: NodeJS.Signals | null = this.#killSignal): void {
    if (this.#settled) return;
    this.#cause ??= this.#step ?? cause;
    this.keepAlive(true);
    if (this.#stopping) return;
    this.#stopping = this.#stopTree(signal ?? undefined, this.#gotCtrlC(cause));
    this.#hooks.stopping?.(this.#cause);
  }

  keepAlive(keep: boolean): void {
    for (const { process } of this.#stages) process.keepAlive(keep);
  }

  get #killSignal(): NodeJS.Signals {
    return this.#job.options.killSignal ?? DEFAULT_KILL_SIGNAL;
  }

  #start(): void {
    try {
      this.#job.files.open();
      this.#hooks.starting?.();
      const { timeout, signal } = this.#job.options;
      this.#terminal = TerminalKeeper.of(this.#job, this.#hooks.mayStop || Boolean(timeout || signal));
      for (const planned of this.#job.stages) {
        const before = this.#job.stages[this.#stages.length - 1]?.plan.wires[1];
        const isJoined = before?.kind === 'pipe' && !before.receiver;
        const input = isJoined ? this.#stages.at(-1)?.process.readers[1] : undefined;
        const stage = new Stage(planned, this.#job, input, (ended) => this.#onStageEnd(ended));
        this.#stages.push(stage);
        // The engine is about to report why it did not start.
        if (stage.process.pid === undefined) return;
      }
    } catch (error) {
      if (error instanceof OptionError && this.#stages.length === 0) {
        this.#job.files.close();
        this.#terminal?.end();
        throw error;
      }
      this.#failToStart(error, this.#stages.length);
    }
  }

  #failToStart(error: unknown, index: number): void {
    this.stop(error instanceof StartFailure ? spawnCause(error, this.#job, index) : { kind: 'error', error });
  }

  #connectReceivers(): void {
    this.#stages.forEach(({ process }, index) => {
      this.#job.stages[index]?.plan.wires.forEach((wire, fd) => {
        const reader = process.readers[fd];
        if (reader && wire.kind === 'pipe') wire.receiver?.receive(reader, this.outcome);
      });
    });
  }

  #arm(): void {
    const { timeout, signal } = this.#job.options;
    if (signal)
      this.#cancels.push(onAbort(signal, () => this.stop({ kind: 'abort', reason: signal.reason })));
    if (timeout === undefined) return;
    let reached: Cause = { kind: 'stop' };
    const cancel = armTimeout(timeout, {
      isMet: (isLast) => this.#hasMetDeadline(isLast),
      reach: (after) => {
        reached = { kind: 'timeout', after };
      },
      signal: (name) => {
        this.#cause ??= reached;
        this.kill(name);
      },
      call: (action) => this.#asStep(reached, () => action(this.#hooks.child() as never)),
      expire: (name) => (name && this.#stopping ? this.kill(name) : this.stop(reached, name)),
      fail: (error) => {
        if (this.#settled)
          return warn(`A timeout step failed after its command had ended: ${reasonOf(error)}`);
        // The caller's own error is never dropped, even though the timeout came first.
        if (this.#cause?.kind === 'timeout') this.#cause = undefined;
        this.stop({ kind: 'error', error }, 'SIGKILL');
        this.kill('SIGKILL');
      },
    });
    this.#cancels.push(cancel);
  }

  /** A command that ended in time has not timed out because its daemon holds a pipe. The deadline only ends that wait. */
  #hasMetDeadline(isLast: boolean): boolean | Promise<boolean> {
    if (this.#flushing) return this.#flushing.then(nextTurn).then(() => this.#hasMetDeadline(isLast));
    if (this.#settled) return true;
    if (this.#cause || this.running || !this.#hooks.isOnlyHeld?.()) return false;
    if (isLast) this.#hooks.cutShort?.();
    return true;
  }

  async #asStep(step: Cause, action: () => unknown): Promise<void> {
    this.#step = step;
    try {
      await action();
    } finally {
      if (this.#step === step) this.#step = undefined;
    }
  }

  #onStageEnd(stage: Stage): void {
    if (stage.ending?.failure) this.#failToStart(stage.ending.failure, this.#stages.indexOf(stage));
    if (stage.ending?.thrown) this.stop({ kind: 'error', ...stage.ending.thrown });
    if (this.#settled) stage.release();
    else if (stage.state === 'reaped' && stage.pid > 0 && !stage.virtual) this.#treeNow().reaped?.(stage);
    if (this.#stages.every((each) => each.ending)) this.#onAllEnded?.();
    else this.#limitHolds();
  }

  /** For a job that does not settle at once. */
  #limitHolds(): void {
    for (const stage of this.#stages) {
      if (stage.state === 'held') this.#cancels.push(schedule(LONGEST_HOLD, () => this.#reap(stage)));
    }
  }

  #reap(stage: Stage): void {
    if (stage.state !== 'held') return;
    stage.release();
    this.#treeNow().reaped?.(stage);
  }

  async #supervise(): Promise<Outcome> {
    await new Promise<void>((resolve) => {
      this.#onAllEnded = resolve;
      if (this.#stages.length === 0) resolve();
    });
    if (this.#cause) await this.#finishStopping(this.#cause);
    for (const { process } of this.#stages) {
      for (const reader of process.readers) {
        this.#flushing = reader?.flush();
        if (this.#flushing) await this.#flushing;
      }
    }
    this.#flushing = undefined;
    const draining = this.#hooks.drain?.();
    if (draining) {
      this.#limitHolds();
      await draining;
    }
    if (this.#cause) await this.#finishStopping(this.#cause);
    return this.#settle();
  }

  /** After a timeout step's signal, the rest of the tree is yet to be stopped. */
  #finishStopping(cause: Cause): Promise<void> | undefined {
    this.stop(cause);
    this.#limitHolds();
    return this.#stopping;
  }

  async #stopTree(signal: NodeJS.Signals | undefined, patient: boolean): Promise<void> {
    const grace = this.#job.options.killGrace ?? DEFAULT_KILL_GRACE;
    const survivors = await stopTree(this.#treeNow(), { signal, grace, patient });
    if (survivors.length > 0) {
      warn(`Gave up on what SIGKILL could not end: process ${survivors.join(', ')}`);
      this.keepAlive(false);
      this.#onAllEnded?.();
    }
    this.#hooks.cutShort?.();
  }

  /** An abort says that it comes from Ctrl-C by a reason with `signal: 'SIGINT'`. Our own group got that too. */
  #gotCtrlC(cause: Cause): boolean {
    const isInterrupt =
      cause.kind === 'abort' && (cause.reason as { signal?: unknown } | null)?.signal === 'SIGINT';
    const inOurGroup = this.#job.stages.every(
      ({ plan, engine }) => plan.group === 'inherit' && !engine.virtual,
    );
    return isInterrupt && inOurGroup && hasTerminal();
  }

  #treeNow(): Tree {
    if (this.#tree) return this.#tree;
    const roots = this.#stages.filter((stage) => stage.pid > 0);
    const own = treeOf(roots, this.#job.scope);
    this.#tree = this.#hooks.tree?.(own) ?? own;
    return this.#tree;
  }

  /** Undefined if the job ended by itself, even after a signal that asks for something else, such as SIGWINCH. */
  #killedGroups(): number[] | undefined {
    const isFatal = (signal: NodeJS.Signals): boolean =>
      signal === this.#killSignal ||
      FATAL.includes(signal) ||
      this.#stages.some(({ ending }) => ending?.signal === signal);
    if (this.#stages.length === 0 || !(this.#stopping || this.#sent?.some(isFatal))) return undefined;
    return [...this.#stages.map(({ pid }) => pid), ...(this.#tree?.groups ?? [])];
  }

  #settle(): Outcome {
    this.#settled = true;
    for (const cancel of this.#cancels) cancel();
    this.#tree?.close?.();
    this.#stages.forEach((stage, index) => {
      stage.close();
      if (index < this.#job.stages.length - 1) stage.process.readers[1]?.close();
    });
    this.#terminal?.end(this.#killedGroups());
    this.#job.files.close();
    const results = this.#job.stages.map((planned, index) => {
      const { process, ending, endedAt = now() } = this.#stages[index] ?? {};
      const run = { pid: process?.pid, ending, elapsed: endedAt - this.#startedAt };
      return resultOf(this.#job, planned, run, this.#cause);
    });
    return { results, cause: this.#cause };
  }
}

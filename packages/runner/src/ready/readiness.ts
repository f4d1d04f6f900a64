import { type Cause, clock, type Job, mask, SpawnError, subject, toPath } from '@brood/core/internal';
import type { Decoder, Sink } from '@brood/pipe/internal';
import type { StreamName } from '../output/captured.ts';
import { baselineOf, type Endpoint } from './baseline.ts';
import { isText, type ReadyCondition } from './condition.ts';
import { type Unready, Vigil } from './vigil.ts';

export { someConditions } from './condition.ts';

const DEFAULT_READY_TIMEOUT = 30_000;

/** The command, as its readiness sees it. */
export interface Watched {
  readonly command: string;
  readonly job: Job;
  isRunning(): boolean;
  stop(cause: Cause): void;
}

/** The wait for `ready`. It acts on the command for what the vigil finds, and keeps the deadline. */
export class Readiness {
  /** Why the command must not run. */
  refusal: Cause | undefined;
  /** Resolves when it is ready, and otherwise never. */
  readonly match: Promise<RegExpExecArray | undefined>;
  readonly #conditions: readonly ReadyCondition[];
  readonly #timeout: number;
  readonly #over = new AbortController();
  #resolve: (match: RegExpExecArray | undefined) => void = () => {};
  #vigil: Vigil | undefined;
  #cancelTimeout: (() => void) | undefined;
  #isReady = false;
  #isStopped = false;

  constructor(ready: ReadyCondition | readonly ReadyCondition[], timeout = DEFAULT_READY_TIMEOUT) {
    this.#conditions = [ready].flat();
    this.#timeout = timeout || Infinity;
    this.match = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  get seeksText(): boolean {
    return this.#conditions.some(isText);
  }

  sinkFor(stream: StreamName, decoder: Decoder): Sink {
    return {
      label: 'ready',
      borrows: true,
      write: (chunk) => void (this.#isReady || this.#vigil?.hear(stream, decoder.write(chunk))),
    };
  }

  /** Called just before the start, which must not happen if this leaves a `refusal`. `end` or `cancel` must follow. */
  begin(awaited: Watched): void {
    const { stages, options, secrets } = awaited.job;
    const isFake = stages.some(({ engine }) => engine.virtual);
    const around = { cwd: toPath(options.cwd ?? '.'), isFake, signal: this.#over.signal };
    process.getBuiltinModule('node:events').setMaxListeners(0, around.signal);
    const signs = this.#conditions.map((condition) =>
      isText(condition) || typeof condition === 'function' ? condition : baselineOf(condition, around),
    );
    const refuse = (label: string): Cause => {
      const reason = mask(`${label} answered before the start, so another server is there`, secrets);
      const message = `${subject(options.name)} could not start, because ${reason}\n$ ${awaited.command}`;
      const cause = Object.assign(new Error(reason), { code: 'EADDRINUSE' });
      this.refusal ??= { kind: 'spawn', error: new SpawnError(message, { cause }), code: 126, stage: 0 };
      return this.refusal;
    };
    for (const { label, url, before } of signs as Endpoint[]) if (before?.isOpen && !url) refuse(label);
    this.#vigil = new Vigil(signs, {
      isFake,
      secrets,
      isRunning: awaited.isRunning,
      isStopped: () => this.#isStopped,
      onStale: (label) => awaited.stop(refuse(label)),
      onReady: (match) => {
        this.#isReady = true;
        this.#cancelTimeout?.();
        this.#resolve(match);
      },
    });
    this.#cancelTimeout = clock.schedule(this.#timeout, () => {
      this.#vigil?.lookLast();
      if (!this.#isReady && awaited.isRunning()) awaited.stop({ kind: 'timeout', after: this.#timeout });
    });
  }

  /** The command is being stopped, so it is too late to become ready. */
  interrupt(): void {
    this.#isStopped = true;
  }

  /** Gives up the timer and the connections. */
  cancel(): void {
    this.interrupt();
    this.#cancelTimeout?.();
    this.#over.abort();
  }

  /** The command has ended, and its own output has been heard. Gives what it never did. It may be repeated. */
  async end(): Promise<Unready | undefined> {
    const unready = await this.#vigil?.end();
    this.cancel();
    return unready;
  }
}

import { clock, type Ending } from '@brood/core/internal';
import { toBytes } from '@brood/pipe/internal';
import type { TransformStage } from '../command/transform-stage.ts';
import type { Encoding } from '../output/encoding.ts';
import { type Chunks, DONE, ENCODING, type Work, workOf } from './work.ts';

/** Stages that are always ready would otherwise keep timers from firing. */
const LONGEST_TURN = 5;

interface Neighbours {
  /** What follows is a command or a function. A stream gets whatever it is given, such as objects. */
  readonly givesBytes: boolean;
  readonly encoding: Encoding;
  onFailure(error: unknown): void;
}

/** One stage of JavaScript while it runs. It ends once, as a process does, and nothing that it does later counts. */
export class Step implements Chunks {
  ending: Ending | undefined;
  elapsed = 0;
  /** Set with `ending`. Resolves when it has cleaned up, and never rejects. */
  closed: Promise<void> | undefined;
  /** When it ended, its code was waiting for something that may never come. */
  mayBeStuck = false;
  readonly #work: Work;
  readonly #source: Chunks;
  readonly #neighbours: Neighbours;
  readonly #controller = new AbortController();
  readonly #waits = new Set<(reason: unknown) => void>();
  readonly #startedAt = clock.now();
  #turnEnds = this.#startedAt + LONGEST_TURN;
  #warning: NodeJS.Signals | undefined;

  constructor(stage: TransformStage, source: Chunks, neighbours: Neighbours) {
    this.#source = source;
    this.#neighbours = neighbours;
    const context = { signal: this.#controller.signal, [ENCODING]: neighbours.encoding };
    this.#work = workOf(stage, source, context, (error) => this.#fail(error));
  }

  start(): void {
    try {
      if (!this.ending) this.#work.start?.();
    } catch (error) {
      this.#fail(error);
    }
  }

  next(): Promise<IteratorResult<unknown>> {
    return this.ending?.exitCode === 0 ? Promise.resolve(DONE) : this.unlessEnded(this.#take());
  }

  /** Rejects as soon as this step is cut short, whatever its own code is waiting for. */
  unlessEnded<Value>(promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      if (this.ending) reject(this.#controller.signal.reason);
      else this.#waits.add(reject);
      void promise.then(resolve, reject).then(() => this.#waits.delete(reject));
    });
  }

  /** Its reader has gone. */
  leave(): void {
    this.kill('SIGPIPE');
  }

  /** The pipeline is being stopped. That may well make it throw, as over input that was cut off. */
  warn(signal: NodeJS.Signals): void {
    this.#warning = signal;
    this.#controller.abort();
  }

  kill(signal: NodeJS.Signals): void {
    this.#end({ exitCode: null, signal });
  }

  async #take(): Promise<IteratorResult<unknown>> {
    try {
      while (!this.ending) {
        if (clock.now() > this.#turnEnds) {
          await clock.nextTurn();
          this.#turnEnds = clock.now() + LONGEST_TURN;
          if (this.ending) break;
        }
        const { done, value } = await this.#work.next();
        if (done) this.#end({ exitCode: 0, signal: null });
        else if (!this.#neighbours.givesBytes) return { value };
        else {
          const bytes = toBytes(value, 'A chunk of its output');
          if (bytes.length > 0) return { value: bytes };
        }
      }
    } catch (error) {
      this.#fail(error);
    }
    if (this.ending?.exitCode === 0) return DONE;
    throw this.#controller.signal.reason;
  }

  #fail(error: unknown): void {
    if (this.#warning) this.kill(this.#warning);
    else this.#end({ exitCode: 1, signal: null }, { error });
  }

  #end(ending: Ending, failure?: { error: unknown }): void {
    if (this.ending) return;
    this.ending = ending;
    this.elapsed = clock.now() - this.#startedAt;
    if (failure) this.#neighbours.onFailure(failure.error);
    this.#controller.abort();
    if (ending.exitCode !== 0) for (const reject of this.#waits) reject(this.#controller.signal.reason);
    this.#source.leave();
    this.mayBeStuck = this.#work.mayBeStuck();
    this.closed = this.#work.close().catch((error: unknown) => {
      if (!this.#warning) this.#neighbours.onFailure(error);
    });
  }
}

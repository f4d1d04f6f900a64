import { clock, type Reader, type Receiver } from '@brood/core/internal';
import type { Sink } from './sink.ts';
import { type Failure, Tee } from './tee.ts';

export const DEFAULT_DRAIN_TIMEOUT = 1000;

/** Once a command has been stopped, how long its destination may take over one chunk before it is abandoned. */
const STALL_LIMIT = 1000;

/**
 * Moves bytes from children's pipes to sinks. While a sink is busy the pipes are not read, so the children wait
 * and the queue holds no more than a pipe does.
 */
export class Pump implements Receiver {
  /** False once it has failed or finished. */
  open = true;
  /** Something still held a pipe open when the pump finished. */
  wasHeld = false;
  readonly #tee: Tee;
  readonly #chunkSize: number;
  readonly #onFailure: (failure: Failure) => void;
  readonly #readers = new Set<Reader>();
  readonly #queue: Buffer[] = [];
  #working: Promise<void> | undefined;
  #holding = false;
  #isCut = false;
  #awaitsHolder = false;
  /** Makes the wait in progress look at its condition again. */
  #onChange: (() => void) | undefined;

  /** After a failure no more is read, but the other sinks get what has been. */
  constructor(sinks: readonly Sink[], onFailure: (failure: Failure) => void, chunkSize = Infinity) {
    this.#tee = new Tee(sinks, (failure) => this.#fail(failure));
    this.#onFailure = onFailure;
    this.#chunkSize = chunkSize;
  }

  /** Resolves when all that was pushed so far is delivered. Undefined if it is already. */
  get busy(): Promise<void> | undefined {
    return this.#working;
  }

  /** A sink, and not the children, is what keeps output from flowing. */
  get isBlocked(): boolean {
    return this.#holding || this.#working !== undefined;
  }

  get isReading(): boolean {
    return this.#readers.size > 0;
  }

  /** The children have ended, and all that they wrote themselves has been delivered. */
  get hasDelivered(): boolean {
    return this.#awaitsHolder || this.#tee.isReleased;
  }

  /** Puts the sinks to use, once their files are open. Whoever calls this must call `finish`. */
  watch(): void {
    this.#tee.watch();
  }

  receive(reader: Reader, ended?: Promise<unknown>): void {
    if (!this.open) {
      reader.close();
      return;
    }
    if (ended) this.#tee.begin(ended);
    this.#readers.add(reader);
    reader.read({
      data: (chunk) => this.push(chunk),
      end: (error) => {
        this.#readers.delete(reader);
        if (error) this.#fail({ error });
        this.#onChange?.();
      },
    });
    this.#applyPause();
  }

  /** `chunk` is only borrowed. */
  push(chunk: Buffer): void {
    if (this.#working || chunk.length > this.#chunkSize) {
      this.#queue.push(Buffer.from(chunk));
      this.#working ??= this.#work(undefined);
    } else {
      const pending = this.#tee.write(this.#tee.borrows ? chunk : Buffer.from(chunk));
      if (pending) this.#working = this.#work(pending);
    }
  }

  /** Stops or resumes reading, for a sink that never refuses a chunk but should not be given many. */
  hold(holding: boolean): void {
    this.#holding = holding;
    this.#applyPause();
  }

  /** Reads no more. A child that goes on writing gets SIGPIPE. */
  closeReaders(): void {
    for (const reader of this.#readers) reader.close();
    this.#readers.clear();
    this.#onChange?.();
  }

  /** The command was stopped: from now on, nothing that makes no progress is waited for. */
  cut(): void {
    this.#isCut = true;
    this.#onChange?.();
  }

  /**
   * Delivers the rest, once the children have ended and their pipes are flushed. A descendant that holds a pipe
   * gets `drainTimeout`, counted from when the children's own output is delivered. Undefined if nothing was left.
   */
  finish(drainTimeout: number): Promise<void> | undefined {
    return this.#working || this.isReading ? this.#drain(drainTimeout) : this.#finishSinks();
  }

  async #work(first: PromiseLike<unknown> | undefined): Promise<void> {
    for (const reader of this.#readers) reader.pause(true);
    await first;
    for (let chunk = this.#queue.shift(); chunk; chunk = this.#queue.shift()) {
      for (let at = 0; at < chunk.length; at += this.#chunkSize) {
        this.#onChange?.();
        await this.#tee.write(chunk.subarray(at, at + this.#chunkSize));
      }
    }
    this.#working = undefined;
    this.#applyPause();
  }

  async #drain(drainTimeout: number): Promise<void> {
    await this.#whileProgressing(this.#working);
    if (this.isReading) {
      this.#awaitsHolder = true;
      await new Promise<void>((resolve) => {
        const cancel = clock.schedule(drainTimeout, resolve);
        this.#onChange = () => {
          if (this.isReading && !this.#isCut) return;
          cancel();
          resolve();
        };
        this.#onChange();
      });
      for (const reader of this.#readers) await reader.flush();
      this.wasHeld = this.isReading;
      this.closeReaders();
    }
    await this.#whileProgressing(this.#working);
    await this.#finishSinks();
  }

  #finishSinks(): Promise<void> | undefined {
    this.open = false;
    const pending = this.#tee.finish();
    if (pending) return this.#whileProgressing(pending).then(() => this.#tee.release());
    this.#tee.release();
    return undefined;
  }

  async #whileProgressing(pending: PromiseLike<unknown> | undefined): Promise<void> {
    if (!pending || this.#tee.isReleased) return;
    let cancel: (() => void) | undefined;
    const stalled = await new Promise<boolean>((resolve) => {
      this.#onChange = () => {
        cancel?.();
        if (this.#isCut) cancel = clock.schedule(STALL_LIMIT, () => resolve(true));
      };
      this.#onChange();
      void pending.then(() => resolve(false));
    });
    cancel?.();
    this.#onChange = undefined;
    if (!stalled) return;
    this.#tee.release();
    const error = new Error(`The command had been stopped, and one chunk took more than ${STALL_LIMIT} ms`);
    this.#fail({ error, sink: { label: 'its destination' } });
  }

  #fail(failure: Failure): void {
    this.open = false;
    this.closeReaders();
    this.#onFailure(failure);
  }

  #applyPause(): void {
    for (const reader of this.#readers) reader.pause(this.isBlocked);
  }
}

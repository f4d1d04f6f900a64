import { GIVES_LINES } from '../input/source.ts';
import type { LineQueue } from '../output/line-queue.ts';
import type { Launched } from './launch.ts';

const DONE: IteratorResult<string> = Object.freeze({ done: true, value: undefined });

/** What `lines` returns. It is written by hand, since an async generator takes several times as long for each line. */
export class LineIterator implements AsyncIterableIterator<string> {
  readonly [GIVES_LINES]: string;
  readonly #launch: () => Launched;
  #running: Launched | undefined;
  #batch: readonly string[] = [];
  #at = 0;
  #refilling: Promise<void> | undefined;
  #hasEnded = false;
  /** Once the command has ended, nothing else watches its signal. */
  #lateSignal: AbortSignal | undefined;
  #wasCut = false;
  #isDone = false;

  /** The command starts with the first `next()`, so that lines that nobody reads leave nothing waiting. */
  constructor(launch: () => Launched, delimiter = '\n') {
    this[GIVES_LINES] = delimiter;
    this.#launch = launch;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<string>> {
    if (this.#lateSignal?.aborted && !this.#isDone) this.#dropBacklog();
    if (this.#at < this.#batch.length)
      return Promise.resolve({ done: false, value: this.#batch[this.#at++] as string });
    if (this.#isDone) return Promise.resolve(DONE);
    this.#refilling ??= this.#refill().finally(() => {
      this.#refilling = undefined;
    });
    return this.#refilling.then(() => this.next());
  }

  /** Stops the command, and resolves when its tree is gone. */
  async return(): Promise<IteratorResult<string>> {
    this.#isDone = true;
    this.#running?.channels.stdout.lines?.discard();
    this.#running?.execution.stop({ kind: 'stop' });
    await this.#running?.verdict;
    return DONE;
  }

  #dropBacklog(): void {
    const queue = this.#running?.channels.stdout.lines as LineQueue;
    this.#wasCut ||= this.#at < this.#batch.length || queue.take() !== undefined;
    queue.discard();
  }

  async #refill(): Promise<void> {
    const running = this.#running ?? this.#start();
    const queue = running.channels.stdout.lines as LineQueue;
    for (;;) {
      const batch = queue.take();
      if (this.#isDone) return;
      if (batch) {
        this.#batch = batch;
        this.#at = 0;
        return;
      }
      if (this.#hasEnded) break;
      await new Promise<void>((resolve) => {
        queue.onLines = resolve;
      });
    }
    this.#isDone = true;
    const { thrown } = await (this.#wasCut ? running.verdictAfterAbort() : running.verdict);
    if (thrown) throw thrown.error;
  }

  #start(): Launched {
    this.#isDone = true;
    const running = this.#launch();
    this.#isDone = false;
    this.#running = running;
    const queue = running.channels.stdout.lines as LineQueue;
    queue.onDiscard = () => {
      this.#batch = [];
    };
    void running.verdict.then(() => {
      this.#hasEnded = true;
      this.#lateSignal = running.request.options.signal;
      queue.onLines?.();
    });
    return running;
  }
}

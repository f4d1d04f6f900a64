import { clock } from '@brood/core/internal';
import type { Tap } from '../output/tap.ts';
import { type Chunks, DONE } from './work.ts';

/** What a command writes, or the input of the pipeline, for the stage of JavaScript that comes next. */
export class PipeSource implements Chunks {
  /** A descendant still held the pipe when the wait for it ended. */
  wasHeld = false;
  readonly #tap: Tap;
  #onFirstUse: (() => void) | undefined;
  #limit: number | undefined;
  #cancelLimit: (() => void) | undefined;
  #isStarved = false;
  #isLeft = false;

  constructor(tap: Tap, onFirstUse: (() => void) | undefined) {
    this.#tap = tap;
    this.#onFirstUse = onFirstUse;
  }

  /** The command has ended, and all that it wrote itself has been taken. */
  get awaitsHolder(): boolean {
    return this.#limit !== undefined && this.#isStarved;
  }

  async next(): Promise<IteratorResult<Buffer>> {
    const tap = this.#tap;
    if (!this.#isLeft) this.#onFirstUse?.();
    this.#onFirstUse = undefined;
    while (!this.#isLeft && tap.chunks.length === 0 && !tap.ending) {
      if (this.#limit !== undefined)
        this.#cancelLimit ??= clock.schedule(this.#limit, () => this.#stopWaiting());
      this.#isStarved = true;
      await tap.change();
      this.#isStarved = false;
    }
    if (this.#isLeft) throw new DOMException('The input of this stage has been closed', 'AbortError');
    const value = tap.chunks.shift();
    if (tap.chunks.length === 0) tap.reader?.pause(false);
    if (value) return { value };
    this.#cancelLimit?.();
    if (tap.ending?.error) throw tap.ending.error;
    return DONE;
  }

  leave(): void {
    this.#cancelLimit?.();
    if (this.#isLeft) return;
    this.#isLeft = true;
    const { reader, chunks } = this.#tap;
    chunks.length = 0;
    reader?.pause(false);
    if (reader?.breakPipe) void reader.breakPipe();
    else reader?.close();
    this.#tap.wake();
  }

  /** The command has ended. A descendant that holds its pipe gets this long, from when the rest has been taken. */
  limit(time: number): void {
    if (time >= (this.#limit ?? Infinity)) return;
    this.#limit = time;
    this.#cancelLimit?.();
    this.#cancelLimit = undefined;
    this.#tap.wake();
  }

  async #stopWaiting(): Promise<void> {
    await this.#tap.reader?.flush();
    this.wasHeld = !this.#tap.ending;
    this.#tap.close();
  }
}

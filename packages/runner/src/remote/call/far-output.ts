import type { Reader, ReadListener } from '@brood/core/internal';

/** What a pipe holds. A command that writes no more than this can end while nobody reads. */
const CAPACITY = 64 * 1024;

/** Our end of a far command's stdout or stderr. It exists before the transport that will fill it. */
export class FarOutput implements Reader {
  /** The command wrote after its reader had gone, so the transport's stream was closed. */
  isBroken = false;
  #listener: ReadListener | undefined;
  #source: Reader | undefined;
  #onBroken: (() => void) | undefined;
  #isClosed = false;
  #isPaused = false;
  #isHurried = false;
  #overflow = 0;
  #hasEnded = false;

  /** Bytes are waiting that this will not take now. */
  get isBlocked(): boolean {
    return this.#isPaused && !this.#isHurried && this.#overflow >= CAPACITY;
  }

  connect(source: Reader | undefined, onBroken: () => void): void {
    this.#source = source;
    this.#onBroken = onBroken;
  }

  deliver(chunk: Buffer): void {
    if (this.#isClosed) {
      this.isBroken = true;
      this.#source?.close();
      this.#onBroken?.();
      return;
    }
    if (this.#isPaused) this.#overflow += chunk.length;
    this.#listener?.data(chunk);
    this.#apply();
  }

  /** Takes bytes however slow the reader is. It is for those that an ended command has left on their way. */
  hurry(isHurried: boolean): void {
    this.#isHurried = isHurried;
    this.#apply();
  }

  end(): void {
    const listener = this.#listener;
    this.#hasEnded = true;
    this.#listener = undefined;
    listener?.end();
  }

  read(listener: ReadListener): void {
    if (this.#hasEnded) queueMicrotask(() => listener.end());
    else this.#listener = listener;
  }

  pause(paused: boolean): void {
    this.#isPaused = paused;
    if (!paused) this.#overflow = 0;
    this.#apply();
  }

  /** A far command has not ended until its bytes are here. */
  flush(): undefined {}

  /** The link keeps this process alive. */
  keepAlive(): void {}

  /** The transport's stream stays open until the command next writes to it, since the status comes that way too. */
  close(): void {
    this.#listener = undefined;
    this.#isClosed = true;
    this.pause(false);
  }

  #apply(): void {
    this.#source?.pause(this.isBlocked);
  }
}

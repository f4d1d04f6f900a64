import { clock, type Reader, type ReadListener } from '@brood/core/internal';
import { CAPACITY, type Outlet } from './outlet.ts';

/** A pipe from a fake process. Like a real one it holds only so much, and breaks when its reader closes it. */
export class MemoryPipe implements Reader {
  readonly #queue: Buffer[] = [];
  #held = 0;
  #listener: ReadListener | undefined;
  #paused = false;
  #ended = false;
  #closed = false;
  #onRoom: (() => void) | undefined;

  /** The process's end. */
  readonly outlet: Outlet = {
    write: async (bytes) => {
      if (this.#closed) return 'broken';
      this.#queue.push(Buffer.from(bytes));
      this.#held += bytes.length;
      this.#deliver(false);
      if (this.#held <= CAPACITY) return 'written';
      await new Promise<void>((resolve) => {
        this.#onRoom = resolve;
      });
      return this.#closed ? 'broken' : 'written';
    },
    close: () => {
      this.#ended = true;
      this.#deliverSoon();
    },
  };

  read(listener: ReadListener): void {
    this.#listener = listener;
    this.#deliverSoon();
  }

  pause(paused: boolean): void {
    if (this.#paused && !paused) this.#deliverSoon();
    this.#paused = paused;
  }

  flush(): undefined {
    this.#deliver(true);
  }

  /** Only the process can add to the pipe, and it keeps the event loop alive itself. */
  keepAlive(): void {}

  close(): void {
    this.#closed = true;
    this.#listener = undefined;
    this.#queue.length = 0;
    this.#onRoom?.();
  }

  /** A listener is never called from within its own call to the reader. */
  #deliverSoon(): void {
    void clock.nextTurn().then(() => this.#deliver(false));
  }

  #deliver(evenIfPaused: boolean): void {
    while (this.#listener && (evenIfPaused || !this.#paused)) {
      const listener = this.#listener;
      const chunk = this.#queue.shift();
      if (chunk) {
        this.#held -= chunk.length;
        listener.data(chunk);
        if (this.#held <= CAPACITY) this.#onRoom?.();
      } else {
        if (!this.#ended) return;
        this.close();
        listener.end();
      }
    }
  }
}

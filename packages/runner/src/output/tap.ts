import type { Reader, Receiver } from '@brood/core/internal';

/** Keeps what comes out of a pipe, for code that takes it at its own pace. `onChunk` must see to a limit. */
export class Tap implements Receiver {
  readonly open = true;
  readonly chunks: Buffer[] = [];
  reader: Reader | undefined;
  /** Set once no more will come. */
  ending: { readonly error: unknown } | undefined;
  readonly #onChunk: (chunk: Buffer, tap: Tap) => void;
  readonly #waiters: (() => void)[] = [];

  constructor(onChunk: (chunk: Buffer, tap: Tap) => void) {
    this.#onChunk = onChunk;
  }

  receive(reader: Reader): void {
    this.reader = reader;
    reader.read({
      data: (chunk) => {
        this.chunks.push(Buffer.from(chunk));
        this.#onChunk(chunk, this);
        this.wake();
      },
      end: (error) => this.close(error),
    });
  }

  /** Resolves at the next chunk, at the end, or on `wake`. */
  change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  wake(): void {
    for (const waiter of this.#waiters.splice(0)) waiter();
  }

  /** The chunks that have come are kept. */
  close(error?: unknown): void {
    this.ending ??= { error };
    this.reader?.close();
    this.wake();
  }
}

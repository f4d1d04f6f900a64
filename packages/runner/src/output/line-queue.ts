import { LineSplitter, type Sink } from '@brood/pipe/internal';
import type { Encoding } from './encoding.ts';
import type { Flow } from './piped-stream.ts';

/** How many chunks' lines may wait before the child has to. */
const MOST_BATCHES = 4;

/** The sink behind `lines`. */
export class LineQueue implements Sink {
  readonly label = 'lines()';
  readonly borrows = true;
  /** Called when there are new lines. */
  onLines: (() => void) | undefined;
  /** Called when the lines that were taken should be dropped too. */
  onDiscard: (() => void) | undefined;
  readonly #flow: Flow;
  readonly #splitter: LineSplitter;
  readonly #batches: string[][] = [];
  #discarding = false;

  constructor(flow: Flow, encoding: Encoding, maxLineLength: number, delimiter: string | undefined) {
    this.#flow = flow;
    this.#splitter = new LineSplitter(encoding.newDecoder(), maxLineLength, delimiter);
  }

  /** The oldest lines, if there are any. */
  take(): string[] | undefined {
    if (this.#batches.length <= 1) this.#flow.hold(false);
    return this.#batches.shift();
  }

  /** Nobody will take any more. The child is not made to wait, so that it can print while it cleans up. */
  discard(): void {
    this.#discarding = true;
    this.#batches.length = 0;
    this.#flow.hold(false);
    this.onDiscard?.();
  }

  /** The command is being stopped. If a line that is too long is the reason, those before it are still given. */
  interrupt(): void {
    if (!this.#splitter.overflow) this.discard();
  }

  write(chunk: Buffer): undefined {
    if (!this.#discarding) this.#add(this.#splitter.write(chunk));
  }

  finish(): undefined {
    if (!this.#discarding) this.#add(this.#splitter.end());
  }

  #add(lines: string[]): void {
    if (lines.length > 0) {
      if (this.#batches.push(lines) >= MOST_BATCHES) this.#flow.hold(true);
      this.onLines?.();
    }
    if (this.#splitter.overflow) throw this.#splitter.overflow;
  }
}

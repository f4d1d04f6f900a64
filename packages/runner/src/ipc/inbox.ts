import { BroodError, reasonOf } from '@brood/core/internal';
import { ProcessIOError } from '@brood/pipe/internal';
import type { Tap } from '../output/tap.ts';
import type { MessageFormat } from './format.ts';

const NEWLINE = 10;
const HEADER_LENGTH = 4;

/** What the inbox needs of the mailbox. */
interface Arrivals {
  readonly tap: Tap & { readonly format: MessageFormat };
  readonly isStopped: boolean;
  unread: number;
  change(): Promise<void>;
  say(what: string): string;
}

/** Cuts what has arrived into messages, one for each that is asked for, and looks at each byte once. */
export class Inbox implements AsyncIterableIterator<unknown> {
  readonly #arrivals: Arrivals;
  /** Chunks taken from the tap, last to first, since shifting a long array is slow. */
  #chunks: Buffer[] = [];
  /** The start of the next frame. */
  #parts: Buffer[] = [];
  #length = 0;
  /** The length of an advanced frame, once its header has come. */
  #announced: number | undefined;
  #previous: Promise<unknown> = Promise.resolve();

  constructor(arrivals: Arrivals) {
    this.#arrivals = arrivals;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Calls that overlap get the messages in the order of the calls. */
  next(): Promise<IteratorResult<unknown>> {
    const next = this.#previous.then(() => this.#read());
    this.#previous = next.catch(() => {});
    return next;
  }

  async #read(): Promise<IteratorResult<unknown>> {
    const { tap } = this.#arrivals;
    for (;;) {
      const frame = this.#nextFrame();
      if (frame) return { done: false, value: this.#decode(frame) };
      if (tap.ending) break;
      await this.#arrivals.change();
    }
    const { error } = tap.ending;
    if (error instanceof BroodError) throw error;
    if (error) throw this.#failure(`sent messages that could not be read: ${reasonOf(error)}`);
    if (this.#length > 0 && !this.#arrivals.isStopped)
      throw this.#failure(
        'ended or disconnected in the middle of a message. It must wait for the callback of send()',
      );
    return { done: true, value: undefined };
  }

  #nextFrame(): Buffer | undefined {
    const { chunks, format } = this.#arrivals.tap;
    for (;;) {
      if (this.#chunks.length === 0) this.#chunks = chunks.splice(0).reverse();
      const chunk = this.#chunks.pop();
      if (!chunk) return undefined;
      const wanted =
        format.name === 'json'
          ? chunk.indexOf(NEWLINE) + 1 || Infinity
          : (this.#announced ?? HEADER_LENGTH) - this.#length;
      if (wanted < chunk.length) this.#chunks.push(chunk.subarray(wanted));
      this.#length += Math.min(wanted, chunk.length);
      this.#parts.push(chunk.subarray(0, wanted));
      if (wanted > chunk.length) continue;
      const frame = Buffer.concat(this.#parts);
      if (format.name === 'advanced' && this.#announced === undefined) {
        this.#announced = HEADER_LENGTH + frame.readUInt32BE();
        continue;
      }
      [this.#parts, this.#length, this.#announced] = [[], 0, undefined];
      this.#arrivals.unread -= frame.length;
      return frame;
    }
  }

  #decode(frame: Buffer): unknown {
    let message: unknown;
    try {
      message = this.#arrivals.tap.format.decode(frame);
    } catch {
      // The parser's own error quotes a piece of the text, which may be a piece of a secret.
      throw this.#failure('wrote something to its channel that is not a message');
    }
    if ((message as { cmd?: unknown } | undefined)?.cmd === 'NODE_HANDLE')
      throw this.#failure(
        'sent a socket or a server along with a message, which only child_process.fork can take',
      );
    return message;
  }

  #failure(what: string): ProcessIOError {
    return new ProcessIOError(this.#arrivals.say(what));
  }
}

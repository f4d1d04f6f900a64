import { OptionError, type Wire, type Writer } from '@brood/core/internal';
import { memoryWriter } from './inlet.ts';

/** What the runner puts on the receiver of an `ipc` channel. */
interface Format {
  encode(message: unknown): Buffer;
  decode(frame: Buffer): unknown;
}

/** The `ipc` channel of a fake process, if it has one. What it is sent is added to `received`. */
export class Post {
  /** -1 if there is no channel. */
  readonly fd: number;
  /** Our end. */
  readonly writer: Writer | undefined;
  readonly #format: Format | undefined;
  readonly #received: unknown[];
  readonly #waiters: (() => void)[] = [];
  #read = 0;
  #isOpen: boolean;

  constructor(wires: readonly Wire[], received: unknown[]) {
    const formats = wires.map((wire) => (wire as { receiver?: { format?: Format } }).receiver?.format);
    this.fd = formats.findIndex(Boolean);
    const format = formats[this.fd];
    this.#format = format;
    this.#received = received;
    this.#isOpen = format !== undefined;
    // Each write is one whole message.
    const take = (frame: Buffer): void => {
      received.push(format?.decode(frame));
      this.#wake();
    };
    this.writer = format && memoryWriter(take, () => this.close());
  }

  encode(messages: readonly unknown[]): Buffer {
    const format = this.#format;
    if (!format)
      throw new OptionError('The fake sends messages, but its command was started without option ipc');
    return Buffer.concat(messages.map((message) => format.encode(message)));
  }

  async read(): Promise<unknown> {
    while (this.#isOpen && this.#read >= this.#received.length)
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    return this.#read < this.#received.length ? this.#received[this.#read++] : undefined;
  }

  close(): void {
    this.#isOpen = false;
    this.#wake();
  }

  #wake(): void {
    for (const waiter of this.#waiters.splice(0)) waiter();
  }
}

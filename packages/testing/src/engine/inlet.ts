import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { clock, type Reader, type Wire, type Writer } from '@brood/core/internal';

const fs = process.getBuiltinModule('node:fs');

/** The stdin of a fake process. What it reads is added to `received`. */
export class Inlet {
  /** Our end, where stdin is a pipe from us. */
  readonly writer: Writer | undefined;
  readonly #received: Buffer[];
  readonly #link: Reader | undefined;
  readonly #decoder = new StringDecoder();
  #ended = false;
  #decodedChunks = 0;
  #lines: string[] = [];
  #partialLine = '';
  #waiters: (() => void)[] = [];

  /** Unless `reads`, it takes nothing, and whoever writes to it waits. */
  constructor(wire: Wire | undefined, received: Buffer[], reads: boolean) {
    this.#received = received;
    const take = (chunk: Buffer): void => {
      received.push(Buffer.from(chunk));
      this.#wake();
    };
    if (wire?.kind === 'pipe') {
      this.writer = memoryWriter(reads ? take : undefined, () => this.#end());
    } else if (wire?.kind === 'link') {
      this.#link = wire.from;
      if (reads) wire.from.read({ data: take, end: () => this.#end() });
    } else {
      // Our own stdin is the test runner's, and a device or a pipe might block this process for ever.
      const fd = wire?.kind === 'descriptor' ? wire.source.fd : 0;
      if (reads && fd > 0 && fs.fstatSync(fd).isFile()) take(fs.readFileSync(fd));
      this.#ended = true;
    }
    if (!reads) this.#ended = true;
  }

  async readToEnd(): Promise<void> {
    while (!this.#ended) await this.#change();
  }

  async readLine(): Promise<string | undefined> {
    for (this.#decode(); this.#lines.length === 0 && !this.#ended; this.#decode()) await this.#change();
    const line = this.#lines.pop();
    if (line !== undefined) return line.replace(/\r$/, '');
    const last = this.#partialLine + this.#decoder.end();
    this.#partialLine = '';
    return last || undefined;
  }

  close(): void {
    if (this.#link?.breakPipe) {
      this.#link.pause(false);
      void this.#link.breakPipe();
    } else this.#link?.close();
    this.#end();
  }

  /** `#lines` is kept last to first. */
  #decode(): void {
    while (this.#lines.length === 0 && this.#decodedChunks < this.#received.length) {
      const pieces = this.#decoder.write(this.#received[this.#decodedChunks++] as Buffer).split('\n');
      pieces[0] = this.#partialLine + pieces[0];
      this.#partialLine = pieces.pop() as string;
      this.#lines = pieces.reverse();
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  #end(): void {
    this.#ended = true;
    this.#wake();
  }

  #wake(): void {
    for (const waiter of this.#waiters.splice(0)) waiter();
  }
}

/** Each write takes a turn of the event loop, so that an endless source cannot starve a timeout. */
export function memoryWriter(take: ((chunk: Buffer) => void) | undefined, onEnd?: () => void): Writer {
  const stream = new Writable({
    writev(chunks, done) {
      if (!take) return;
      for (const { chunk } of chunks) take(chunk);
      void clock.nextTurn().then(() => done());
    },
  });
  if (onEnd) stream.on('close', onEnd);
  return { stream: () => stream, close: () => void stream.destroy() };
}

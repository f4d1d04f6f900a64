import type { Readable } from 'node:stream';
import { OptionError } from '@brood/core/internal';
import type { Destination, Sink } from '@brood/pipe/internal';
import type { Encoding } from './encoding.ts';
import { Redirection } from './redirection.ts';

/** What a sink that keeps chunks for a reader can ask of the pump that feeds it. */
export interface Flow {
  hold(holding: boolean): void;
  /** The reader wants no more. */
  abandon(): void;
}

/** The sink behind `'pipe'`: a Readable, until the output is redirected. */
export class PipedStream implements Sink {
  readonly label = 'its new destination';
  readonly readable: Readable;
  readonly #flow: Flow;
  readonly #encoding: Encoding;
  #redirection: Redirection | undefined;
  #ended = false;
  #commandEnded: Promise<unknown> | undefined;
  #onFailure: ((error: unknown) => void) | undefined;

  constructor(flow: Flow, encoding: Encoding) {
    this.#flow = flow;
    this.#encoding = encoding;
    this.readable = new (process.getBuiltinModule('node:stream').Readable)({
      read: () => flow.hold(false),
      destroy: (error, done) => {
        if (!this.#redirection) flow.abandon();
        done(error);
      },
    });
  }

  watch(onFailure: (error: unknown) => void): void {
    this.#onFailure = onFailure;
  }

  begin(ended: Promise<unknown>): void {
    this.#commandEnded = ended;
  }

  write(chunk: Buffer): Promise<void> | undefined {
    if (!this.#redirection && !this.readable.destroyed) this.#flow.hold(!this.readable.push(chunk));
    return this.#redirection?.write(chunk);
  }

  finish(): Promise<void> | undefined {
    this.#ended = true;
    return this.#redirection?.finish();
  }

  release(): void {
    this.#ended = true;
    if (this.#redirection) this.#redirection.release();
    else this.readable.push(null);
  }

  /** Sends what is unread, and all that follows, to `destination`. If the command has ended, it delivers by itself. */
  redirect(destination: Destination): Promise<void> {
    if (this.#redirection) throw new OptionError('The stream has been redirected already');
    const { readable } = this;
    const redirection = new Redirection(destination, this.#encoding, (error) => this.#onFailure?.(error));
    this.#redirection = redirection;
    const unread: Buffer | string | null = readable.read(readable.readableLength);
    if (unread !== null)
      redirection.send(Buffer.from(unread as string, readable.readableEncoding ?? undefined));
    this.#flow.hold(false);
    if (this.#ended) return redirection.finish().finally(() => redirection.release());
    if (this.#commandEnded) redirection.begin(this.#commandEnded);
    readable.push(null);
    return Promise.resolve();
  }
}

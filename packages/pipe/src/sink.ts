/** A destination that is ready for bytes. A method that returns a promise is not called again until it settles. */
export interface Sink {
  /** Names it in messages: "the file build.log". */
  readonly label: string;
  /** It has no use for a chunk once `write` has returned, and so needs no copy. */
  readonly borrows?: boolean;
  /** It must not be given two streams through one pipe, which would mix their unfinished lines. */
  readonly keepsStreamsApart?: boolean;
  /** It is in use from now on, and may fail at any time. Its files are open, unless the command could not start. */
  watch?(onFailure: (error: unknown) => void): void;
  /** A command is about to write, and will have finished when `ended` resolves. */
  begin?(ended: Promise<unknown>): void;
  write(chunk: Buffer): PromiseLike<unknown> | undefined;
  /** Completes what was written. It is not called after a failure. */
  finish?(): PromiseLike<unknown> | undefined;
  /** Lets go of the destination, without closing it, and gives up any write. It is always called, last. */
  release?(): void;
}

/** Turns bytes into text, keeping back a character whose last bytes are yet to come. */
export interface Decoder {
  write(chunk: Buffer): string;
  end(): string | undefined;
}

export function utf8Decoder(): Decoder {
  return new (process.getBuiltinModule('node:string_decoder').StringDecoder)('utf8');
}

/** Registered, so that a destination made by one copy of this package works in another. */
export const OPEN: unique symbol = Symbol.for('brood.open');

/** One of Brood's own destinations. Making its sink has no side effects. */
export interface Openable {
  [OPEN](newDecoder: () => Decoder): Sink;
}

/** `value` if it is something to wait for. */
export function ifPromise(value: unknown): PromiseLike<unknown> | undefined {
  const isPromise = typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
  return isPromise ? (value as PromiseLike<unknown>) : undefined;
}

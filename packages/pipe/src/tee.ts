import type { Sink } from './sink.ts';

/** What a sink threw, or with no sink what reading the child's pipe did. */
export interface Failure {
  readonly error: unknown;
  readonly sink?: Pick<Sink, 'label'>;
}

/** Sinks that get the same bytes, side by side. One that fails is dropped, and the others go on. */
export class Tee {
  /** No sink needs a copy of a chunk. */
  readonly borrows: boolean;
  isReleased = false;
  readonly #all: readonly Sink[];
  readonly #working: Set<Sink>;
  readonly #onFailure: (failure: Failure) => void;

  constructor(sinks: readonly Sink[], onFailure: (failure: Failure) => void) {
    this.borrows = sinks.every((sink) => sink.borrows);
    this.#all = sinks;
    this.#working = new Set(sinks);
    this.#onFailure = onFailure;
  }

  /** Whoever calls this must call `release`. */
  watch(): void {
    for (const sink of this.#working) sink.watch?.((error) => this.#drop(sink, error));
  }

  begin(ended: Promise<unknown>): void {
    for (const sink of this.#working) sink.begin?.(ended);
  }

  /** Never throws or rejects. */
  write(chunk: Buffer): PromiseLike<unknown> | undefined {
    return this.#each((sink) => sink.write(chunk));
  }

  finish(): PromiseLike<unknown> | undefined {
    return this.#each((sink) => sink.finish?.());
  }

  /** No sink is used after this. */
  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.#working.clear();
    for (const sink of this.#all) sink.release?.();
  }

  #each(action: (sink: Sink) => PromiseLike<unknown> | undefined): PromiseLike<unknown> | undefined {
    let pending: PromiseLike<unknown> | undefined;
    for (const sink of this.#working) {
      try {
        const own = action(sink)?.then(undefined, (error: unknown) => this.#drop(sink, error));
        pending = own && pending ? Promise.all([pending, own]) : (own ?? pending);
      } catch (error) {
        this.#drop(sink, error);
      }
    }
    return pending;
  }

  #drop(sink: Sink, error: unknown): void {
    if (this.#working.delete(sink)) this.#onFailure({ error, sink });
  }
}

import { Files, reasonOf } from '@brood/core/internal';
import {
  checkDestination,
  type Destination,
  type Failure,
  openFiles,
  ProcessIOError,
  sinksOf,
  Tee,
} from '@brood/pipe/internal';
import type { Encoding } from './encoding.ts';

/** A destination that is given to a command while it runs. Its promises reject with a ProcessIOError. */
export class Redirection {
  readonly #files = new Files();
  readonly #tee: Tee;
  #failure: Failure | undefined;
  #delivered: Promise<unknown> = Promise.resolve();

  /** `onFailure` is called once the other branches of a tee have what was sent. */
  constructor(destination: Destination, encoding: Encoding, onFailure: (error: unknown) => void) {
    checkDestination(destination, 'The destination');
    this.#tee = new Tee(sinksOf(destination, this.#files, encoding.newDecoder), (failure) => {
      this.#failure ??= failure;
      this.#delivered.then(() => this.#check()).catch(onFailure);
    });
    openFiles(this.#files, 'The stream was not redirected');
    this.#tee.watch();
  }

  /** The command will have finished when `ended` resolves. */
  begin(ended: Promise<unknown>): void {
    this.#tee.begin(ended);
  }

  send(chunk: Buffer): void {
    this.#delivered = this.#delivered.then(() => this.#tee.write(chunk));
  }

  write(chunk: Buffer): Promise<void> {
    this.send(chunk);
    return this.#delivered.then(() => this.#check());
  }

  async finish(): Promise<void> {
    await this.#delivered;
    await this.#tee.finish();
    this.#check();
  }

  release(): void {
    this.#tee.release();
    this.#files.close();
  }

  #check(): void {
    if (!this.#failure) return;
    const { sink, error } = this.#failure;
    throw new ProcessIOError(`Writing to ${sink?.label} failed: ${reasonOf(error)}`, { cause: error });
  }
}

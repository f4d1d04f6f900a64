import type { Reader, ReadListener } from '../../system/pipe-ends.ts';

/** With no SIGPIPE, a writer whose reader has left fails like any other. This end remembers that it had cause to. */
export class BreakableReader implements Reader {
  readonly inner: Reader;
  /** It was closed on a writer that had more. */
  isBroken = false;
  #listener: ReadListener | undefined;

  constructor(inner: Reader) {
    this.inner = inner;
  }

  read(listener: ReadListener): void {
    const isFirst = !this.#listener;
    this.#listener = listener;
    if (isFirst)
      this.inner.read({
        data: (chunk) => this.#listener?.data(chunk),
        end: (error) => this.#listener?.end(error),
      });
  }

  async breakPipe(): Promise<void> {
    const data = (): void => {
      this.isBroken = true;
      this.close();
    };
    this.read({ data, end() {} });
    this.pause(false);
    this.keepAlive(false);
  }

  pause(paused: boolean): void {
    this.inner.pause(paused);
  }

  flush(): Promise<void> | undefined {
    return this.inner.flush();
  }

  keepAlive(keep: boolean): void {
    this.inner.keepAlive(keep);
  }

  close(): void {
    this.inner.close();
  }
}

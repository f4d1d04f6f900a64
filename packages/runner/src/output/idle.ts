import { clock } from '@brood/core/internal';
import type { Sink } from '@brood/pipe/internal';

/** The clock behind `idleTimeout`. As a sink, it is set back by every chunk. */
export class IdleClock implements Sink {
  readonly label = 'idleTimeout';
  readonly borrows = true;
  readonly #limit: number;
  #lastActive = clock.now();
  #cancel: (() => void) | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  write(): undefined {
    this.#lastActive = clock.now();
  }

  /** `isExcused` tells that the child could not print now if it tried. */
  start(isExcused: () => boolean, onIdle: () => void): void {
    const check = (): void => {
      if (isExcused()) this.write();
      const left = this.#lastActive + this.#limit - clock.now();
      if (left <= 0) onIdle();
      else this.#cancel = clock.schedule(left, check);
    };
    this.write();
    check();
  }

  stop(): void {
    this.#cancel?.();
  }
}

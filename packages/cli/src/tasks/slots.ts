/** A bound on the tools that work at once. They get their turns in the order in which they asked. */
export class Slots {
  #free: number;
  readonly #queue: (() => void)[] = [];

  constructor(count: number) {
    this.#free = count;
  }

  /** A slot that is not held until `ready` has resolved. */
  claim(): Slot {
    let [isHeld, isOver, waits] = [false, false, 0];
    let asked: Promise<void> | undefined;
    const settle = (): Promise<void> | undefined => {
      const isWanted = !isOver && waits === 0;
      if (isHeld && !isWanted) {
        isHeld = false;
        this.#give();
      } else if (isWanted && !isHeld) {
        asked ??= this.#take().then(() => {
          [isHeld, asked] = [true, undefined];
          void settle();
        });
        return asked;
      }
      return undefined;
    };
    return {
      ready: settle() as Promise<void>,
      async lend(wait) {
        waits++;
        void settle();
        try {
          return await wait();
        } finally {
          waits--;
          await settle();
        }
      },
      release() {
        isOver = true;
        void settle();
      },
    };
  }

  async #take(): Promise<void> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
  }

  #give(): void {
    const next = this.#queue.shift();
    if (next) next();
    else this.#free++;
  }
}

/** One tool's right to work. */
export interface Slot {
  readonly ready: Promise<void>;
  /** Gives the slot up while the tool waits for others, and then takes a turn again. */
  lend<Value>(wait: () => Promise<Value>): Promise<Value>;
  release(): void;
}

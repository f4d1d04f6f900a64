import { clock, type Pty, type PtySettings, type Reader, type ReadListener } from '@brood/core/internal';

const fs = process.getBuiltinModule('node:fs');

const READS_PER_TURN = 16;
/** More than any system's terminal holds. A descendant may refill it for ever. */
const MOST_TO_FLUSH = 256 * 1024;
/** Where the engine cannot watch the terminal, one that has long been silent is looked at this often. */
const LONGEST_POLL = 20;

/** An open terminal. As a reader it gives what the child prints, and closing it hangs up. */
export class Device implements Reader {
  /** Sees the output before the listener does. */
  onOutput: ((chunk: Buffer) => void) | undefined;
  readonly #pty: Pty;
  readonly #buffer = Buffer.allocUnsafeSlow(16 * 1024);
  /**
   * Our own hold on the child's side, until the child has ended. Without it, the output would seem to end when the
   * child closes its three streams, though it can still open /dev/tty.
   */
  #hold: number | undefined;
  #listener: ReadListener | undefined;
  #pauseWatch: ((paused: boolean) => void) | undefined;
  #cancelPoll: (() => void) | undefined;
  #activeAt = clock.now();
  #isPaused = false;
  #isReading = false;
  #isOpen = true;

  /** It throws the system's error. */
  constructor(open: (settings: PtySettings) => Pty, settings: PtySettings) {
    this.#pty = open(settings);
    try {
      this.#hold = this.openSlave(fs.constants.O_NONBLOCK);
      this.#pty.opened?.();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get path(): string {
    return this.#pty.path;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Whether the kernel gathers input into lines. Asking may take a process. */
  get isCanonical(): boolean {
    return this.#isOpen && this.#pty.isCanonical();
  }

  /** Whether a process is blocked reading it. Only Linux tells: there, even an empty read has to wait its turn. */
  get isAwaited(): boolean {
    try {
      if (this.#hold !== undefined && process.platform === 'linux')
        fs.readvSync(this.#hold, [Buffer.alloc(0)]);
      return false;
    } catch (error) {
      return codeOf(error) === 'EAGAIN';
    }
  }

  /** The child's side, which must not become the terminal of this process. */
  openSlave(flags = 0): number {
    return fs.openSync(this.path, fs.constants.O_RDWR | fs.constants.O_NOCTTY | flags);
  }

  resize(columns: number, rows: number): void {
    if (this.#isOpen) this.#pty.resize(columns, rows);
  }

  /** Types what fits, and gives the count. Throws once nobody can read it. */
  type(bytes: Buffer): number {
    if (!this.#isOpen) throw new Error('The terminal has been closed');
    try {
      const count = fs.writeSync(this.#pty.fd, bytes);
      this.#activeAt = clock.now();
      this.#poll();
      return count;
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return 0;
      throw error;
    }
  }

  read(listener: ReadListener): void {
    if (!this.#isOpen) return;
    this.#listener = listener;
    this.#pauseWatch = this.#pty.watch?.(() => this.catchUp());
    this.pause(this.#isPaused);
  }

  /** Delivers some of what is waiting, unless it is paused. Tells whether there was any. */
  catchUp(): boolean {
    let reads = 0;
    while (reads < READS_PER_TURN && !this.#isPaused && this.#readOnce() > 0) reads++;
    return reads > 0;
  }

  pause(paused: boolean): void {
    this.#isPaused = paused;
    if (this.#isOpen) this.#pauseWatch?.(paused);
    this.#poll();
  }

  /** The child has ended. Some systems drop unread output when the last hold goes, so that is read first. */
  flush(): undefined {
    this.#readAll();
    this.#letGo();
    this.#readAll();
  }

  /** A child with a terminal never outlives us, so it always keeps us alive. */
  keepAlive(): void {}

  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.#cancelPoll?.();
    this.#letGo();
    this.#pty.close();
  }

  #letGo(): void {
    if (this.#hold !== undefined) fs.closeSync(this.#hold);
    this.#hold = undefined;
  }

  /** Node's own stream for a terminal drops what is unread when it hangs up, and Bun and Deno have none. */
  #poll(): void {
    this.#cancelPoll?.();
    if (this.#pauseWatch || this.#isPaused || !this.#isOpen || !this.#listener) return;
    const silence = clock.now() - this.#activeAt;
    this.#cancelPoll = clock.later(silence < 1 ? 0 : Math.min(1 + silence / 8, LONGEST_POLL), () => {
      if (this.catchUp()) this.#activeAt = clock.now();
      this.#poll();
    });
  }

  #readAll(): void {
    for (let left = MOST_TO_FLUSH; left > 0; ) left -= this.#readOnce() || Infinity;
  }

  /** Returns the number of bytes delivered. */
  #readOnce(): number {
    if (!this.#isOpen || !this.#listener || this.#isReading) return 0;
    let count = 0;
    let failure: Error | undefined;
    try {
      count = fs.readSync(this.#pty.fd, this.#buffer, 0, this.#buffer.length, null);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return 0;
      // EIO is how Linux says that nothing has the other side open.
      if (codeOf(error) !== 'EIO') failure = error as Error;
    }
    if (count === 0) {
      this.close();
      this.#listener.end(failure);
      return 0;
    }
    const chunk = this.#buffer.subarray(0, count);
    this.#isReading = true;
    try {
      this.onOutput?.(chunk);
      this.#listener.data(chunk);
    } finally {
      this.#isReading = false;
    }
    return count;
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

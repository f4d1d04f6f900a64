import type { Writable } from 'node:stream';
import { clock, type Writer, writeAll } from '@brood/core/internal';
import type { Device } from './device.ts';

/** Ctrl-D. At the start of a line it is the end of file, and anywhere else it hands over the line so far. */
const EOF = Buffer.from('\x04');
const NEWLINE = 0x0a;
/** Ctrl-V, which makes data of the next key. */
const QUOTE = 0x16;

/** A little under the length at which the kernel starts to drop the bytes of a line: 4,095, or 1,023 on the BSDs. */
const LONGEST_LINE = process.platform === 'linux' ? 4000 : 1000;
/** The keys that may leave a line empty, so that a Ctrl-D after one would end the input. */
const EDITING = new Set(Buffer.from('\x03\x04\n\r\x15\x16\x17\x1a\x1c\x7f'));
/** These do so only in some modes, and otherwise fill the line. So a Ctrl-D follows one only when room runs out. */
const SELDOM_EDITING = new Set(Buffer.from('\b\x0f\x11\x12\x13\x19'));
const SPARE_ROOM = 20;

/** How long a program has to choose its modes or to read, before a key that might be wrong for it is typed anyway. */
const PATIENCE = 1000;
/** How long a program has to read what was typed, before the next key may be a Ctrl-D. */
const READING_TIME = 250;
const [SHORTEST_LOOK, LONGEST_LOOK] = [5, 50];

/** Types a child's input at its terminal. */
export class Typist implements Writer {
  readonly #device: Device;
  readonly #stream: Writable;
  readonly #startedAt = clock.now();
  /** At least as many bytes as the kernel holds of the current line. */
  #column = 0;
  #isQuoting = false;
  #hasTyped = false;
  #answeredAt = -Infinity;
  #cancelEnding: (() => void) | undefined;
  #isClosed = false;

  constructor(device: Device) {
    this.#device = device;
    this.#stream = new (process.getBuiltinModule('node:stream').Writable)({
      write: (chunk, _encoding, done) => void this.#type(chunk).then(() => done(), done),
      final: (done) => {
        this.#keepEnding(SHORTEST_LOOK, clock.now() + (this.#hasTyped ? READING_TIME : PATIENCE));
        done();
      },
    });
  }

  stream(): Writable {
    return this.#stream;
  }

  /** Replies to a query, as a terminal does: out of turn, and only if there is room. */
  answer(text: string): void {
    this.#answeredAt = clock.now();
    this.#column += text.length;
    this.#press(Buffer.from(text));
  }

  close(): void {
    this.#isClosed = true;
    this.#cancelEnding?.();
    this.#stream.destroy();
  }

  async #type(chunk: Buffer): Promise<void> {
    this.#hasTyped ||= chunk.length > 0;
    let isCanonical: boolean | undefined;
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (!this.#fillsLine(chunk[at] as number)) continue;
      await this.#send(chunk.subarray(from, at + 1));
      isCanonical ??= await this.#settledMode();
      if (isCanonical) await this.#send(EOF);
      from = at + 1;
      this.#column = 0;
    }
    await this.#send(chunk.subarray(from));
  }

  /** Counts a key, and tells whether the line is to be handed over after it. */
  #fillsLine(key: number): boolean {
    const isQuoted = this.#isQuoting;
    this.#isQuoting = key === QUOTE && !isQuoted;
    this.#column = key === NEWLINE && !isQuoted ? 0 : this.#column + 1;
    if (this.#column < LONGEST_LINE) return false;
    if (isQuoted) return true;
    return SELDOM_EDITING.has(key) ? this.#column >= LONGEST_LINE + SPARE_ROOM : !EDITING.has(key);
  }

  #send(bytes: Buffer): Promise<void> | undefined {
    return writeAll((part) => {
      if (this.#isClosed) throw new Error('The command has ended');
      return part.length > 0 ? this.#device.type(part) : 0;
    }, bytes);
  }

  /** A program that has only just started may be about to turn line editing off, and would then get Ctrl-D as data. */
  async #settledMode(): Promise<boolean> {
    const isEarly = (): boolean => !this.#isClosed && clock.now() < this.#startedAt + PATIENCE;
    while (isEarly() && !this.#device.isAwaited) await clock.pause(SHORTEST_LOOK);
    return this.#device.isCanonical;
  }

  /**
   * A terminal's input cannot be closed. Ctrl-D ends it for one read, is discarded by a password prompt, and turns into
   * a NUL if the program changes modes first. So it is typed whenever a read is seen to wait, and for programs that wait
   * in another way, from time to time.
   */
  #keepEnding(delay: number, due: number): void {
    if (this.#isClosed) return;
    this.#cancelEnding = clock.later(delay, () => {
      const isAwaited = this.#device.isAwaited;
      // What the program waits for may be the answer to a query that has not been read yet.
      this.#device.catchUp();
      const now = clock.now();
      const presses = isAwaited
        ? now > this.#answeredAt + READING_TIME
        : now > Math.max(due, this.#answeredAt + PATIENCE);
      if (!presses) return this.#keepEnding(Math.min(2 * delay, LONGEST_LOOK), due);
      this.#press(this.#column > 0 && !isAwaited ? Buffer.concat([EOF, EOF]) : EOF);
      this.#column = 0;
      this.#keepEnding(SHORTEST_LOOK, now + PATIENCE);
    });
  }

  #press(keys: Buffer): void {
    try {
      this.#device.type(keys);
    } catch {
      // Nobody is left to read them.
    }
  }
}

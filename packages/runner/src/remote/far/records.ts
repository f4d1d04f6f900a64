/** Begins a record. Text hardly ever ends with this byte, so output is rarely held back in case a record follows. */
const LEAD = 0x06;
const NEWLINE = 0x0a;
const NOTHING: Buffer = Buffer.alloc(0);

/** What a far script prints before each line that is meant for us. No output has it by chance. */
export function newToken(): string {
  return String.fromCharCode(LEAD) + process.getBuiltinModule('node:crypto').randomBytes(12).toString('hex');
}

export interface RecordListener {
  /** The memory of `chunk` may be reused once this returns. */
  data(chunk: Buffer): void;
  record(words: string[]): void;
}

/** Parts a stream into the records of a far script and all other bytes, wherever the chunks are cut. */
export class RecordReader {
  readonly #token: Buffer;
  readonly #listener: RecordListener;
  #held = NOTHING;
  /** How many of the held bytes have been let go as data. */
  #released = 0;
  /** Bytes that were let go turned out to begin a record, so the data has bytes that it should not. */
  isSpoilt = false;

  constructor(token: string, listener: RecordListener) {
    this.#token = Buffer.from(token);
    this.#listener = listener;
  }

  /** The stream so far ends with what may be the start of a token. */
  get isUndecided(): boolean {
    return this.#held.length > this.#released && this.#held.length < this.#token.length;
  }

  push(chunk: Buffer): void {
    let rest = this.#held.length > 0 ? Buffer.concat([this.#held, chunk]) : chunk;
    for (;;) {
      const found = rest.indexOf(this.#token);
      const start = found >= 0 ? found : this.#startOfPart(rest);
      if (start > this.#released) this.#listener.data(rest.subarray(this.#released, start));
      this.#released = Math.max(0, this.#released - start);
      this.isSpoilt ||= found >= 0 && this.#released > 0;
      const end = found >= 0 ? rest.indexOf(NEWLINE, start) : -1;
      if (end < 0) {
        this.#held = start === rest.length ? NOTHING : Buffer.from(rest.subarray(start));
        return;
      }
      this.#released = 0;
      this.#listener.record(rest.toString('utf8', start + this.#token.length, end).split(' '));
      rest = rest.subarray(end + 1);
    }
  }

  /** Takes the undecided bytes for data, since no more are coming for now. */
  release(): void {
    if (!this.isUndecided) return;
    const from = this.#released;
    this.#released = this.#held.length;
    this.#listener.data(this.#held.subarray(from));
  }

  #startOfPart(bytes: Buffer): number {
    const earliest = Math.max(0, bytes.length - this.#token.length + 1);
    for (let at = bytes.indexOf(LEAD, earliest); at >= 0; at = bytes.indexOf(LEAD, at + 1)) {
      if (this.#token.compare(bytes, at, bytes.length, 0, bytes.length - at) === 0) return at;
    }
    return bytes.length;
  }
}

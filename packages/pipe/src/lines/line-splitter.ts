import { OutputLimitError } from '../errors.ts';
import type { Decoder } from '../sink.ts';

export const DEFAULT_MAX_LINE_LENGTH: number = 64 * 1024 * 1024;

/** Cuts bytes into lines that end in LF or CRLF, looking at each character once. */
export class LineSplitter {
  readonly #decoder: Decoder;
  readonly #limit: number;
  #unfinished = '';
  /** Set once a line is too long. The lines before it are still returned. */
  overflow: OutputLimitError | undefined;

  constructor(decoder: Decoder, limit: number) {
    this.#decoder = decoder;
    this.#limit = limit;
  }

  /** The lines that `chunk` completes, without their endings. */
  write(chunk: Buffer): string[] {
    const text = this.#decoder.write(chunk);
    const lines = text.split('\n');
    const mayBeTooLong = this.#unfinished.length + text.length > this.#limit;
    lines[0] = this.#unfinished + lines[0];
    this.#unfinished = lines.pop() as string;
    const finished = lines[0]?.endsWith('\r') || text.includes('\r') ? lines.map(withoutReturn) : lines;
    // The last character may yet turn out to be the first half of a CRLF.
    const excess = this.#unfinished.length - 1 - this.#limit;
    return mayBeTooLong ? this.#withinLimit(finished, excess > 0) : finished;
  }

  /** The last line, if it had no ending. */
  end(): string[] {
    const last = this.#unfinished + (this.#decoder.end() ?? '');
    this.#unfinished = '';
    return last === '' ? [] : this.#withinLimit([last], false);
  }

  #withinLimit(lines: string[], nextIsTooLong: boolean): string[] {
    const index = lines.findIndex((line) => line.length > this.#limit);
    if (index < 0 && !nextIsTooLong) return lines;
    this.#unfinished = '';
    this.overflow = new OutputLimitError(`A line is longer than the limit of ${this.#limit} characters`);
    return index < 0 ? lines : lines.slice(0, index);
  }
}

function withoutReturn(line: string): string {
  return line.endsWith('\r') ? line.slice(0, -1) : line;
}

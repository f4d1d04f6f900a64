import { type Rule, rules } from '@brood/core/internal';
import { OutputLimitError } from '../errors.ts';
import type { Decoder } from '../sink.ts';

export const DEFAULT_MAX_LINE_LENGTH: number = 64 * 1024 * 1024;

export const aDelimiter: Rule = rules.rule(
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
);

/** Cuts bytes into lines that end in a delimiter, or else in LF or CRLF, looking at each character once. */
export class LineSplitter {
  readonly #decoder: Decoder;
  readonly #limit: number;
  readonly #delimiter: string | undefined;
  #unfinished = '';
  /** What follows `#unfinished`, and may be the start of a delimiter. */
  #undecided = '';
  /** Set once a line is too long. The lines before it are still returned. */
  overflow: OutputLimitError | undefined;

  constructor(decoder: Decoder, limit: number, delimiter?: string) {
    this.#delimiter = delimiter;
    this.#decoder = decoder;
    this.#limit = limit;
  }

  /** The lines that `chunk` completes, without their endings. */
  write(chunk: Buffer): string[] {
    const text = this.#decoder.write(chunk);
    if (this.#delimiter !== undefined) return this.#splitAt(this.#delimiter, this.#undecided + text);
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
    const last = this.#unfinished + this.#undecided + (this.#decoder.end() ?? '');
    this.#unfinished = this.#undecided = '';
    return last === '' ? [] : this.#withinLimit([last], false);
  }

  #splitAt(delimiter: string, text: string): string[] {
    const lines = text.split(delimiter);
    const rest = lines.pop() as string;
    const decided = Math.max(0, rest.length - delimiter.length + 1);
    if (lines.length > 0) lines[0] = this.#unfinished + lines[0];
    this.#unfinished = (lines.length > 0 ? '' : this.#unfinished) + rest.slice(0, decided);
    this.#undecided = rest.slice(decided);
    return this.#withinLimit(lines, this.#unfinished.length > this.#limit);
  }

  #withinLimit(lines: string[], nextIsTooLong: boolean): string[] {
    const index = lines.findIndex((line) => line.length > this.#limit);
    if (index < 0 && !nextIsTooLong) return lines;
    this.#unfinished = this.#undecided = '';
    this.overflow = new OutputLimitError(`A line is longer than the limit of ${this.#limit} characters`);
    return index < 0 ? lines : lines.slice(0, index);
  }
}

function withoutReturn(line: string): string {
  return line.endsWith('\r') ? line.slice(0, -1) : line;
}

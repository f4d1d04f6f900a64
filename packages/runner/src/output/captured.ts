import { MemorySink, OutputLimitError, type Sink } from '@brood/pipe/internal';
import type { Encoding } from './encoding.ts';

export type StreamName = 'stdout' | 'stderr';

export const DEFAULT_MAX_BUFFER: number = 256 * 1024 * 1024;

/** What has been captured of one stream. Its text is made only if it is asked for. */
export class Captured implements Sink {
  readonly label = 'the capture';
  readonly borrows = true;
  readonly encoding: Encoding;
  #memory: Pick<MemorySink, 'bytes' | 'write'> = new MemorySink();
  readonly #limit: number;
  #length = 0;
  #text: string | undefined;

  constructor(encoding: Encoding, limit: number) {
    this.encoding = encoding;
    this.#limit = limit;
  }

  /** One that is complete. */
  static of(bytes: Buffer, encoding: Encoding): Captured {
    const captured = new Captured(encoding, 0);
    captured.#memory = { bytes, write() {} };
    return captured;
  }

  get bytes(): Buffer {
    return this.#memory.bytes;
  }

  get text(): string {
    this.#text ??= this.encoding.decode(this.bytes);
    return this.#text;
  }

  /** Without a last character whose other bytes are yet to come. */
  get textSoFar(): string {
    return this.encoding.newDecoder().write(this.bytes);
  }

  get isValid(): boolean {
    return this.encoding.isValid(this.bytes);
  }

  write(chunk: Buffer): undefined {
    const room = this.#limit - this.#length;
    this.#memory.write(chunk.length > room ? chunk.subarray(0, room) : chunk);
    this.#length += chunk.length;
    if (chunk.length > room) {
      throw new OutputLimitError(`More than ${this.#limit} bytes were printed, which is the maxBuffer`);
    }
  }
}

import { toBytes } from './bytes.ts';
import { OPEN, type Sink } from './sink.ts';

const NOTHING: Buffer = Buffer.alloc(0);
const MEBIBYTE = 1024 * 1024;

/** A destination that keeps what it is given. It has no limit: `runWithCapture` has one. */
export class MemorySink {
  #store = NOTHING;
  #length = 0;

  /** All the bytes so far. Later writes do not change a Buffer that was returned. */
  get bytes(): Buffer {
    // Whoever keeps or clones the result should not be left with a mostly empty store.
    if (this.#store.length > MEBIBYTE && this.#store.length > 4 * this.#length) this.#moveTo(this.#length);
    return this.#store.subarray(0, this.#length);
  }

  /** All the bytes so far, as text. Default: UTF-8. */
  text(encoding: BufferEncoding = 'utf8'): string {
    return this.#store.toString(encoding, 0, this.#length);
  }

  /** Adds bytes, or text as UTF-8. */
  write(data: string | Uint8Array): void {
    const chunk = toBytes(data, 'What is written');
    const needed = this.#length + chunk.length;
    if (needed > this.#store.length) this.#moveTo(this.#length === 0 ? needed : roomFor(needed));
    this.#store.set(chunk, this.#length);
    this.#length = needed;
  }

  /** For Brood itself. */
  [OPEN](): Sink {
    return { label: 'a MemorySink', borrows: true, write: (chunk) => void this.write(chunk) };
  }

  #moveTo(size: number): void {
    const store = size < 4096 ? Buffer.allocUnsafe(size) : Buffer.alloc(size);
    this.#store.copy(store, 0, 0, this.#length);
    this.#store = store;
  }
}

/**
 * The system gives a large allocation memory only as it is written. So a few long steps waste nothing, and spare
 * the second copy of all the output that joining a list of chunks would need.
 */
function roomFor(needed: number): number {
  if (needed <= MEBIBYTE) return 2 * needed;
  const step = [16, 256].find((size) => needed <= size * MEBIBYTE);
  const { MAX_LENGTH } = process.getBuiltinModule('node:buffer').constants;
  return step ? step * MEBIBYTE : Math.max(needed, Math.min(4 * needed, MAX_LENGTH));
}

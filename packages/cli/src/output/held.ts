import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import type { Output } from '../definition/surroundings.ts';

/** More than this is kept in a file, so that memory stays flat. */
const MOST_IN_MEMORY = 4 * 1024 * 1024;

/** Keeps what is written to several streams, in order, to be passed on in one piece. */
export class HeldOutput {
  /** Stretches of the bytes, by where they are to go. */
  readonly #stretches: { readonly target: Output; size: number }[] = [];
  /** The bytes that follow those in the file. */
  #chunks: Buffer[] = [];
  #inMemory = 0;
  #file: number | undefined;
  readonly #midLine = new Map<Output, boolean>();

  streamTo(target: Output): Writable {
    return new Writable({
      write: (chunk: Buffer, _, done) => {
        if (chunk.length > 0) this.#keep(target, Buffer.from(chunk));
        done();
      },
    });
  }

  /** Writes it all without yielding, so that nothing comes between. `introduce` is called first, if there is any. */
  release(introduce: () => void): void {
    if (this.#stretches.length > 0) introduce();
    let [rest, position] = [Buffer.concat(this.#chunks), 0];
    const next = (most: number): Buffer => {
      const block = Buffer.allocUnsafe(this.#file === undefined ? 0 : Math.min(most, MOST_IN_MEMORY));
      const size = this.#file === undefined ? 0 : readSync(this.#file, block, 0, block.length, position);
      position += size;
      if (size > 0) return block.subarray(0, size);
      const bytes = rest.subarray(0, most);
      rest = rest.subarray(most);
      return bytes;
    };
    for (const { target, size } of this.#stretches) {
      for (let left = size, bytes = next(left); bytes.length > 0; bytes = next(left)) {
        target.write(bytes);
        left -= bytes.length;
      }
    }
    for (const [target, isMidLine] of this.#midLine) if (isMidLine) target.write('\n');
    if (this.#file !== undefined) closeSync(this.#file);
  }

  #keep(target: Output, chunk: Buffer): void {
    const last = this.#stretches.at(-1);
    if (last?.target === target) last.size += chunk.length;
    else this.#stretches.push({ target, size: chunk.length });
    this.#midLine.set(target, chunk.at(-1) !== 10);
    this.#chunks.push(chunk);
    this.#inMemory += chunk.length;
    if (this.#inMemory > MOST_IN_MEMORY) this.#spill();
  }

  #spill(): void {
    this.#inMemory = 0;
    const bytes = Buffer.concat(this.#chunks);
    let written = 0;
    try {
      this.#file ??= namelessFile();
      while (written < bytes.length) written += writeSync(this.#file, bytes, written);
    } catch {
      // With no room on the disk, memory must do.
      this.#inMemory = -Infinity;
    }
    this.#chunks = [bytes.subarray(written)];
  }
}

function namelessFile(): number {
  const path = join(tmpdir(), `brood-output-${process.pid}-${Math.random().toString(36).slice(2)}`);
  const file = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return file;
}

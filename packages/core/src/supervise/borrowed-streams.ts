// Our standard streams, where a child must share their open file: see lending.ts.
import type { Socket } from 'node:net';
import type { Engine } from '../engine/engine.ts';
import { fs } from '../system/builtins.ts';
import { writeAll } from '../system/write-all.ts';

type Done = (error?: Error | null) => void;
type Stream = Socket & { _handle?: { setBlocking?(blocking: boolean): void } | null };

const NAMES = ['stdin', 'stdout', 'stderr'] as const;

/** By the identity of the open file: stdout and stderr are often one. */
const files = new Map<string, SharedFile>();

/** Makes those of our three streams that are among `fds` block. Returns a function that ends the loan. */
export function borrowStreams(fds: readonly number[], engine: Engine): () => void {
  const borrowed = new Set<SharedFile>();
  const identities = fds.length > 0 ? [0, 1, 2].map(identityOf) : [];
  for (const identity of fds.map((fd) => identities[fd] ?? identityOf(fd))) {
    const ours = [0, 1, 2].filter((fd) => identities[fd] === identity);
    if (identity === undefined || ours.length === 0) continue;
    const file = files.get(identity) ?? new SharedFile(ours, engine);
    files.set(identity, file);
    borrowed.add(file);
  }
  for (const file of borrowed) file.borrow();
  return () => {
    for (const file of borrowed) file.giveBack();
    borrowed.clear();
  };
}

function identityOf(fd: number): string | undefined {
  try {
    const { dev, ino } = fs.fstatSync(fd, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** It blocks from when a child borrows it until Node next uses it with no child left. */
class SharedFile {
  readonly #streams: Stream[] = [];
  #borrowers = 0;
  #blocks = false;

  constructor(fds: readonly number[], engine: Engine) {
    for (const fd of fds) {
      // Node makes the stream on first use, and that ends the blocking. So it is made now, before the child starts.
      const stream = process[NAMES[fd] as 'stdout'] as Stream;
      // In a Worker these streams lead to the main thread.
      if (!stream._handle?.setBlocking) continue;
      this.#streams.push(stream);
      if (fd === 0) this.#watchReads(stream);
      else this.#watchWrites(stream, fd, engine);
    }
  }

  borrow(): void {
    this.#borrowers++;
    this.#setBlocking(true);
  }

  giveBack(): void {
    this.#borrowers--;
    if (this.#streams.some((stream) => stream.writableLength > 0 || stream.readableFlowing)) this.#reclaim();
  }

  /** Not before it is needed: a program that writes with `fs.writeSync` alone relies on the blocking. */
  #reclaim(): void {
    if (this.#blocks && this.#borrowers === 0) this.#setBlocking(false);
  }

  #setBlocking(blocks: boolean): void {
    this.#blocks = blocks;
    for (const stream of this.#streams) stream._handle?.setBlocking?.(blocks);
  }

  #watchReads(stream: Stream): void {
    const read = stream._read;
    stream._read = (size) => {
      this.#reclaim();
      read.call(stream, size);
    };
  }

  /** While the file is borrowed, we write by a call that does not wait, if the engine has one for it. */
  #watchWrites(stream: Stream, fd: number, { writeNow }: Engine): void {
    const { _write: write, _writev: writev } = stream;
    const diverts = (chunks: readonly { chunk: string; encoding: BufferEncoding }[], done: Done): boolean => {
      this.#reclaim();
      if (!this.#blocks || !writeNow) return false;
      const bytes = Buffer.concat(chunks.map(({ chunk, encoding }) => Buffer.from(chunk, encoding)));
      try {
        const count = writeNow(fd, bytes);
        if (count === undefined) return false;
        const rest =
          count < bytes.length && writeAll((part) => writeNow(fd, part) ?? 0, bytes.subarray(count));
        if (rest) rest.then(() => done(), done);
        else done();
      } catch (error) {
        done(error as Error);
      }
      return true;
    };
    stream._write = (chunk, encoding, done) => {
      if (!diverts([{ chunk, encoding }], done)) write.call(stream, chunk, encoding, done);
    };
    stream._writev = (chunks, done) => {
      if (!diverts(chunks, done)) writev?.call(stream, chunks, done);
    };
  }
}

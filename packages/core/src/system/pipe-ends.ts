import type { Writable } from 'node:stream';

export interface ReadListener {
  /** The memory of `chunk` may be reused once this returns. */
  data(chunk: Buffer): void;
  /** At end of file, or on a failure. The reader has closed itself. */
  end(error?: Error): void;
}

/** Our end of a pipe that a child writes to. Every method is harmless once it is closed. */
export interface Reader {
  /** Starts reading. It is called at most once. */
  read(listener: ReadListener): void;
  pause(paused: boolean): void;
  /** Delivers what the pipe holds now, even while paused, and the end if no writer is left. */
  flush(): Promise<void> | undefined;
  keepAlive(keep: boolean): void;
  /** The listener hears no more. */
  close(): void;
  /** Closes it so that its writer gets SIGPIPE. Absent where `close` does that by itself. */
  breakPipe?(): Promise<void>;
}

/** Our end of a pipe that a child reads from. */
export interface Writer {
  /** Always the same stream. The caller listens for its errors. Unless it is writing, it keeps nothing alive. */
  stream(): Writable;
  close(): void;
}

/** Joins two ends that the system cannot join. Once `to` has closed, the writer behind `from` finds a broken pipe. */
export function relay(from: Reader, to: Writable): void {
  from.read({ data: (chunk) => from.pause(!to.write(chunk)), end: () => to.end() });
  to.on('drain', () => from.pause(false));
  to.on('close', () => void (from.breakPipe ? from.breakPipe() : from.close()));
}

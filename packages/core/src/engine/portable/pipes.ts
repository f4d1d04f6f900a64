import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { nextTurn } from '../../system/clock.ts';
import type { Reader, ReadListener, Writer } from '../../system/pipe-ends.ts';

export class SocketReader implements Reader {
  readonly socket: Socket;
  readonly #breakWriter: () => void;
  #listener: ReadListener | undefined;
  #paused = false;
  #flushes = 0;

  /** `breakWriter` sends SIGPIPE to the child at the other end. */
  constructor(socket: Socket, breakWriter: () => void) {
    this.socket = socket;
    this.#breakWriter = breakWriter;
    // A socket reports a reset, not the end, if its peer closed it with input unread. A failed write is no
    // concern of the reader's.
    socket.on('error', (error: NodeJS.ErrnoException) =>
      this.#end(error.code === 'ECONNRESET' || error.syscall === 'write' ? undefined : error),
    );
  }

  /** Whether a child can be given this end. Bun has only a stream for a child's stdout and stderr. */
  get canBeHandedOn(): boolean {
    return '_handle' in this.socket;
  }

  read(listener: ReadListener): void {
    if (!this.#listener)
      this.socket.on('data', (chunk: Buffer) => this.#listener?.data(chunk)).on('end', () => this.#end());
    this.#listener = listener;
    this.#applyPause();
  }

  pause(paused: boolean): void {
    this.#paused = paused;
    this.#applyPause();
  }

  flush(): Promise<void> | undefined {
    return this.#listener && this.#readForOneTurn();
  }

  keepAlive(keep: boolean): void {
    if (keep) this.socket.ref();
    else this.socket.unref();
  }

  close(): void {
    this.#listener = undefined;
    this.socket.destroy();
    // A socket, like a ChildProcess, outlives minor collections, and so must not refer to the command.
    this.socket
      .removeAllListeners('data')
      .removeAllListeners('end')
      .removeAllListeners('error')
      .on('error', ignore);
  }

  /**
   * Acts as a real pipe would, now that the child to which this end was handed has exited. Closing a socket with
   * unread bytes would give its writer ECONNRESET and an error message, where a pipe gives a quiet SIGPIPE.
   */
  async breakPipe(): Promise<void> {
    if (this.socket.destroyed) return;
    // The child made the socket blocking, for us too.
    (this.socket as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(false);
    let leftOver = true;
    this.read({
      data: () => {
        if (leftOver) return;
        this.#breakWriter();
        this.close();
      },
      end: () => {},
    });
    this.pause(false);
    this.keepAlive(false);
    await this.flush();
    leftOver = false;
  }

  /** In one poll phase libuv reads more than a socket can hold. The first wait may only finish the current turn. */
  async #readForOneTurn(): Promise<void> {
    this.#flushes++;
    this.#applyPause();
    // After a short read libuv leaves the end of file for the next turn, hence a third.
    for (let turns = 0; turns < 3 && this.#listener; turns++) await nextTurn();
    this.#flushes--;
    this.#applyPause();
  }

  #applyPause(): void {
    if (this.#paused && this.#flushes === 0) this.socket.pause();
    else if (this.#listener) this.socket.resume();
  }

  #end(error?: Error): void {
    const listener = this.#listener;
    this.close();
    listener?.end(error);
  }
}

/** A socket that is also read stays open until its reader closes it. */
export function socketWriter(socket: Socket, alsoRead: boolean): Writer {
  // Bun's stdin is no socket, and keeps nothing alive.
  if (!alsoRead) socket.unref?.();
  const stream = alsoRead ? writingHalf(socket) : socket;
  return { stream: () => stream, close: () => void stream.destroy() };
}

/** A write that fails would destroy the socket itself, with all that the child has sent and we have yet to read. */
function writingHalf(socket: Socket): Writable {
  return new (process.getBuiltinModule('node:stream').Writable)({
    // A write that is cut off by the closing of the socket is called back without an error.
    write: (chunk, encoding, done) =>
      socket._write(chunk, encoding, (error) =>
        done(socket.destroyed ? new Error('The pipe is closed') : error),
      ),
    final: (done) => void socket.end(() => done()),
  });
}

function ignore(): void {}

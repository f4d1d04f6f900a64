import type { Socket } from 'node:net';
import { systemError } from '../../errors.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import type { Reader, ReadListener } from '../../system/pipe-ends.ts';
import { SocketReader } from '../portable/pipes.ts';
import type { Addon } from './addon.ts';

/** A stream that owns `handle`. If it cannot be made, the handle is closed. */
export function socketFor(addon: Addon, handle: number, direction: 'in' | 'out' | 'both'): Socket {
  const fd = addon.descriptorFor(handle);
  if (fd < 0) {
    addon.close(handle);
    throw new StartFailure(systemError(fd, 'pipe'), 'create');
  }
  const { Socket } = process.getBuiltinModule('node:net');
  return new Socket({ fd, readable: direction !== 'in', writable: direction !== 'out' });
}

/** Leaves its pipe untouched until it is read, so that the next stage of a pipeline can have it instead. */
export class HandleReader implements Reader {
  /** Undefined once it is read or closed. */
  handle: number | undefined;
  readonly #addon: Addon;
  #reader: Reader | undefined;
  #paused = false;

  constructor(addon: Addon, handle: number) {
    this.#addon = addon;
    this.handle = handle;
  }

  read(listener: ReadListener): void {
    const { handle } = this;
    if (handle === undefined) return;
    this.handle = undefined;
    try {
      this.#reader = new SocketReader(socketFor(this.#addon, handle, 'out'), () => {});
    } catch (error) {
      listener.end(error instanceof StartFailure ? error.cause : (error as Error));
    }
    this.#reader?.pause(this.#paused);
    this.#reader?.read(listener);
  }

  pause(paused: boolean): void {
    this.#paused = paused;
    this.#reader?.pause(paused);
  }

  flush(): Promise<void> | undefined {
    return this.#reader?.flush();
  }

  keepAlive(keep: boolean): void {
    this.#reader?.keepAlive(keep);
  }

  close(): void {
    if (this.handle !== undefined) this.#addon.close(this.handle);
    this.handle = undefined;
    this.#reader?.close();
  }
}

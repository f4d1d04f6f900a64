// These block, so that the function cannot run, or end the process, in the middle of a message.
import { CHANNEL, HEADER_LENGTH, headerFor, lengthIn } from '../protocol.ts';

const { readSync, writeSync } = process.getBuiltinModule('node:fs');

/** One system call takes less than 2 GiB. */
const MOST_AT_ONCE = 2 ** 30;

export function receive(): Buffer {
  const header = transfer(readSync, Buffer.alloc(HEADER_LENGTH));
  return transfer(readSync, Buffer.alloc(lengthIn(header)));
}

export function send(body: Buffer): void {
  transfer(writeSync, headerFor(body));
  transfer(writeSync, body);
}

function transfer(move: (fd: number, bytes: Buffer) => number, bytes: Buffer): Buffer {
  for (let done = 0; done < bytes.length; ) {
    try {
      const count = move(CHANNEL, bytes.subarray(done, done + MOST_AT_ONCE));
      if (count === 0) throw new Error('The process that called isolate() has gone');
      done += count;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
  return bytes;
}

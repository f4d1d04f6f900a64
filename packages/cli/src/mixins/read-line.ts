import type { Input } from '../definition/surroundings.ts';

const RETRY_DELAY = 10;
const NEWLINE = 10;

/** The next line, or undefined at the end. What follows it is left to be read, which readline would not do. */
export async function readLine(input: Input, signal: AbortSignal): Promise<string | undefined> {
  if (!input.readable) return undefined;
  const { fd, isTTY, readableFlowing } = input as Input & { fd?: number; readableFlowing?: boolean | null };
  const isUntouched = fd === 0 && !isTTY && readableFlowing === null && process.platform !== 'win32';
  const line = await (isUntouched ? fromDescriptor(input, signal) : fromStream(input, signal));
  return line?.toString().replace(/^\ufeff|\r$/g, '');
}

/** A byte at a time, as a shell reads: a command that inherits our stdin cannot get what a stream has buffered. */
async function fromDescriptor(input: Input, signal: AbortSignal): Promise<Buffer | undefined> {
  const { readSync } = process.getBuiltinModule('node:fs');
  const [bytes, byte] = [[] as number[], Buffer.alloc(1)];
  // An earlier command may have left it blocking.
  (input as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(false);
  for (;;) {
    signal.throwIfAborted();
    try {
      if (readSync(0, byte) === 0) return bytes.length > 0 ? Buffer.from(bytes) : undefined;
      if (byte[0] === NEWLINE) return Buffer.from(bytes);
      bytes.push(byte[0] as number);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY));
    }
  }
}

function fromStream(input: Input, signal: AbortSignal): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const finish = (settle: () => void) => {
      for (const [event, listener] of Object.entries(listeners)) input.off(event, listener);
      signal.removeEventListener('abort', onAbort);
      // An open stdin that is not paused would keep the process alive.
      input.pause();
      settle();
    };
    const onAbort = () => finish(() => reject(signal.reason));
    const onEnd = () => finish(() => resolve(chunks.length > 0 ? Buffer.concat(chunks) : undefined));
    const listeners = {
      data(chunk: Buffer | string) {
        const bytes = Buffer.from(chunk);
        const end = bytes.indexOf(NEWLINE);
        chunks.push(end < 0 ? bytes : bytes.subarray(0, end));
        if (end < 0) return;
        finish(() => resolve(Buffer.concat(chunks)));
        if (end + 1 < bytes.length) input.unshift(bytes.subarray(end + 1));
      },
      end: onEnd,
      close: onEnd,
      error: (error: unknown) => finish(() => reject(error)),
    };
    for (const [event, listener] of Object.entries(listeners)) input.on(event, listener);
    signal.addEventListener('abort', onAbort);
    input.resume();
  });
}

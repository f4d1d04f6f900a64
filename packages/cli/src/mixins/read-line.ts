import type { Input } from '../running/context.ts';

/** The next line, or undefined at the end. What follows it is left in the stream, which readline would not do. */
export function readLine(input: Input, signal: AbortSignal): Promise<string | undefined> {
  if (!input.readable) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const text = () =>
      Buffer.concat(chunks)
        .toString()
        .replace(/^\ufeff|\r$/g, '');
    const finish = (settle: () => void) => {
      for (const [event, listener] of Object.entries(listeners)) input.off(event, listener);
      signal.removeEventListener('abort', onAbort);
      // An open stdin that is not paused would keep the process alive.
      input.pause();
      settle();
    };
    const onAbort = () => finish(() => reject(signal.reason));
    const onEnd = () => finish(() => resolve(chunks.length > 0 ? text() : undefined));
    const listeners = {
      data(chunk: Buffer | string) {
        const bytes = Buffer.from(chunk);
        const end = bytes.indexOf('\n');
        chunks.push(end < 0 ? bytes : bytes.subarray(0, end));
        if (end < 0) return;
        finish(() => resolve(text()));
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

import { DefinitionError } from '../definition/definition-error.ts';

const waiting = new Set<() => void>();

/** Whether a file is loading. If the process runs out of work then, that file fails, and the rest goes on. */
export const isLoading = (): boolean => waiting.size > 0;

/** Rejects if the process has nothing left to do while `loading` is still pending. */
export function unlessStuck<Value>(loading: Promise<Value>, file: string): Promise<Value> {
  return new Promise((resolve, reject) => {
    const giveUp = () => {
      const message = 'a top-level await, here or in a file that this one imports, can never finish';
      // From a new turn of the loop, or Node would not tell of the next such file.
      setImmediate(() => reject(new DefinitionError(message, { file })));
      stop();
    };
    const stop = () => {
      if (waiting.delete(giveUp) && waiting.size === 0) process.off('beforeExit', giveUpLast);
    };
    if (waiting.size === 0) process.on('beforeExit', giveUpLast);
    waiting.add(giveUp);
    loading.then(resolve, reject).finally(stop);
  });
}

/** An earlier file may be waiting for this one, and so be able to finish after all. */
function giveUpLast(): void {
  [...waiting].at(-1)?.();
}

import { ifPromise, type Sink } from '../sink.ts';
import { isEmitter, watch } from '../watch.ts';

/** A function of the caller's that takes bytes, or an object with such a method. */
export type Callback = ((bytes: Buffer) => unknown) | { write(bytes: Buffer): unknown };

export function callbackSink(target: Callback): Sink {
  if (typeof target === 'function') return { label: 'a function', write: (chunk) => waitFor(target(chunk)) };
  let unwatch: (() => void) | undefined;
  return {
    label: 'a writer',
    watch(onFailure) {
      if (isEmitter(target)) unwatch = watch(target, (error) => error && onFailure(error));
    },
    write: (chunk) => waitFor(target.write(chunk)),
    release: () => unwatch?.(),
  };
}

/** A function that wraps a generator function shows what it is only by what it returns. */
function waitFor(returned: unknown): PromiseLike<unknown> | undefined {
  if (typeof returned === 'object' && process.getBuiltinModule('node:util').types.isGeneratorObject(returned))
    throw new Error('it returned a generator, which nothing would run. Use a plain or async function');
  return ifPromise(returned);
}

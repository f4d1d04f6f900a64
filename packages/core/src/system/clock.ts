// Taken at import, so that a test's fake timers cannot freeze the polling of real processes.
const {
  setTimeout: realSetTimeout,
  setImmediate: realSetImmediate,
  clearTimeout: realClearTimeout,
} = globalThis;
const { hrtime } = process;

/** Node fires a timer at once if its delay is longer than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Milliseconds on a monotonic clock. */
export function now(): number {
  const [seconds, nanoseconds] = hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

/** `signal` ends it early. */
export function pause(delay: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      realClearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = realSetTimeout(end, delay);
    if (signal?.aborted) end();
    else signal?.addEventListener('abort', end);
  });
}

/** Resolves when the event loop has dealt with this turn's I/O. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realSetImmediate(resolve));
}

/** Calls `action` after a short delay, or with 0 in the next turn. Returns a function that cancels it. */
export function later(delay: number, action: () => void): () => void {
  let cancelled = false;
  const timer =
    delay > 0 ? realSetTimeout(action, delay) : void realSetImmediate(() => cancelled || action());
  return () => {
    cancelled = true;
    realClearTimeout(timer);
  };
}

/**
 * Calls `action` after a delay of any length, and returns a function that cancels it. Pending I/O goes first:
 * a child that ended in time while this process was busy has not missed its deadline.
 */
export function schedule(delay: number, action: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let cancelled = false;
  const fire = (): void => void realSetImmediate(() => cancelled || action());
  const wait = (left: number): void => {
    const next = left > LONGEST_DELAY ? () => wait(left - LONGEST_DELAY) : fire;
    timer = setTimeout(next, Math.min(left, LONGEST_DELAY));
  };
  if (delay !== Infinity) wait(delay);
  return () => {
    cancelled = true;
    clearTimeout(timer);
  };
}

/** What `promise` resolves to, or undefined if that takes longer than `limit`. */
export function within<Value>(limit: number, promise: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = schedule(limit, () => resolve(undefined));
    promise.finally(cancel).then(resolve, reject);
  });
}

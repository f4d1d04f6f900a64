type OnFailure = (error: unknown) => void;

interface Watch {
  readonly users: Set<OnFailure>;
  error?: unknown;
}

/** A web stream's end is a promise, which cannot be unsubscribed from. So each stream gets one subscription. */
const watches = new WeakMap<object, Watch>();

/** Calls `onFailure` when a web stream fails, or soon if it has. It takes no lock. Returns a function that stops watching. */
export function watchWeb(stream: object, onFailure: OnFailure): () => void {
  const { users, error } = watches.get(stream) ?? subscribe(stream);
  users.add(onFailure);
  if (error) queueMicrotask(() => users.has(onFailure) && onFailure(error));
  return () => void users.delete(onFailure);
}

function subscribe(stream: object): Watch {
  const watch: Watch = { users: new Set() };
  watches.set(stream, watch);
  try {
    process.getBuiltinModule('node:stream').finished(stream as NodeJS.WritableStream, (error) => {
      watch.error = error;
      if (error) for (const user of watch.users) user(error);
    });
  } catch {
    // A stream that is not the runtime's own shows its failure when it is next used.
  }
  return watch;
}

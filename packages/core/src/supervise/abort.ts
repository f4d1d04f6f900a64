/** One listener for each signal, however many commands share it. Node would warn of a leak at eleven. */
const subscriptions = new WeakMap<AbortSignal, { actions: Set<() => void>; listening: Disposable }>();

/** Calls `action` when `signal` aborts. Returns a function that unsubscribes. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  let subscription = subscriptions.get(signal);
  if (!subscription) {
    const actions = new Set<() => void>();
    // Unlike a plain listener, this one is called even if another stops the event's propagation.
    const listening = process.getBuiltinModule('node:events').addAbortListener(signal, () => {
      for (const each of actions) each();
    });
    subscription = { actions, listening };
    subscriptions.set(signal, subscription);
  }
  const { actions, listening } = subscription;
  actions.add(action);
  return () => {
    if (!actions.delete(action) || actions.size > 0) return;
    subscriptions.delete(signal);
    listening[Symbol.dispose]();
  };
}

/** One listener for each signal, however many commands share it. Node would warn of a leak at eleven. */
const subscriptions = new WeakMap<AbortSignal, { actions: Set<() => void>; listener: () => void }>();

/** Calls `action` when `signal` aborts. Returns a function that unsubscribes. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  let subscription = subscriptions.get(signal);
  if (!subscription) {
    const actions = new Set<() => void>();
    const listener = (): void => {
      for (const each of actions) each();
    };
    subscription = { actions, listener };
    subscriptions.set(signal, subscription);
    signal.addEventListener('abort', listener);
  }
  const { actions, listener } = subscription;
  actions.add(action);
  return () => {
    if (!actions.delete(action) || actions.size > 0) return;
    subscriptions.delete(signal);
    signal.removeEventListener('abort', listener);
  };
}

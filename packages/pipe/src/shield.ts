import { isEmitter, watch } from './watch.ts';

/**
 * Keeps the streams among `values`, which may be unchecked and in lists, from ending the process when they fail.
 * Returns a function that lets go of them. Whatever uses a stream in the meantime reports its failure.
 */
export function shield(values: readonly unknown[]): () => void {
  const releases: (() => void)[] = [];
  const found = new Set(values);
  for (const value of found) {
    if (Array.isArray(value)) for (const item of value) found.add(item);
    else if (typeof value === 'object' && isEmitter(value)) releases.push(watch(value, () => {}));
  }
  return () => {
    for (const release of releases) release();
  };
}

import type { Environment } from '../definition/surroundings.ts';
import type { GitCacheEntry } from './git-cache.ts';

/** The repositories that `loadGit` has fetched for this user. */
export function gitCache(env: Environment): {
  list(): Promise<GitCacheEntry[]>;
  /** Removes one remote, as `list` names it, or all of them. */
  remove(remote?: string): Promise<void>;
} {
  return {
    list: async () => (await import('./git-cache.ts')).listEntries(env),
    remove: async (remote) => (await import('./git-cache.ts')).removeEntries(env, remote),
  };
}

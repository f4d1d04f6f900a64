import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../definition/surroundings.ts';
import { cacheDirectory, isOwn, writeAtomically } from '../modules/cache.ts';
import { statOf } from '../modules/resolve.ts';

/** A branch, tag or commit that `loadGit` has fetched. */
export interface GitCacheEntry {
  readonly remote: string;
  /** As it was asked for. */
  readonly commit: string;
  /** The id of the commit that it then meant. */
  readonly id: string;
  /** When it was fetched, in milliseconds since 1970. */
  readonly fetchedAt: number;
  /** Where the files are. */
  readonly directory: string;
}

/** A token in a URL must not reach the cache, help or an error. */
export const withoutPassword = (text: string): string => text.replace(/(https?:\/\/)[^/@\s]+@/g, '$1');

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 24);

/**
 * The files of a remote: a directory for each commit, and a record for each name that was asked for. Both appear
 * by a rename and a directory never changes, so processes need no lock.
 */
export function remoteDirectory(env: Environment, remote: string): string {
  return join(cacheDirectory(env), 'git', digest(withoutPassword(remote)));
}

export function findEntry(env: Environment, remote: string, commit: string): GitCacheEntry | undefined {
  return readEntry(remoteDirectory(env, remote), `${digest(commit)}.json`);
}

export function saveEntry(env: Environment, { remote, commit, id, fetchedAt }: GitCacheEntry): void {
  const record = JSON.stringify({ remote, commit, id, fetchedAt });
  writeAtomically(join(remoteDirectory(env, remote), `${digest(commit)}.json`), record);
}

function readEntry(home: string, name: string): GitCacheEntry | undefined {
  try {
    const { remote, commit, id, fetchedAt } = JSON.parse(readFileSync(join(home, name), 'utf8'));
    const directory = join(home, id);
    const stats = statOf(directory);
    return /^[\da-f]+$/.test(id) && stats && isOwn(stats)
      ? { remote, commit, id, fetchedAt, directory }
      : undefined;
  } catch {
    // A damaged record is fetched again.
    return undefined;
  }
}

const namesIn = (directory: string): string[] =>
  statOf(directory)?.isDirectory() ? readdirSync(directory) : [];

export function listEntries(env: Environment): GitCacheEntry[] {
  const root = join(cacheDirectory(env), 'git');
  return namesIn(root)
    .flatMap((home) => namesIn(join(root, home)).flatMap((name) => readEntry(join(root, home), name) ?? []))
    .sort((a, b) => a.remote.localeCompare(b.remote) || a.commit.localeCompare(b.commit));
}

export function removeEntries(env: Environment, remote: string | undefined): void {
  const doomed = remote === undefined ? join(cacheDirectory(env), 'git') : remoteDirectory(env, remote);
  if (!statOf(doomed)) return;
  // Moved aside first, so that nobody finds a record whose files are half gone.
  const bin = mkdtempSync(join(cacheDirectory(env), 'removing-'));
  renameSync(doomed, join(bin, 'git'));
  rmSync(bin, { recursive: true, force: true });
}

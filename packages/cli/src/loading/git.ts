import { mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { isAbsolute, join, normalize, resolve } from 'node:path';
import { refuse } from '../definition/check.ts';
import { messageOf } from '../definition/definition-error.ts';
import type { ExternalTools } from '../definition/settings.ts';
import { isOwn } from '../modules/cache.ts';
import { statOf } from '../modules/resolve.ts';
import type { Host } from '../tree/source.ts';
import { findEntry, type GitCacheEntry, remoteDirectory, saveEntry, withoutPassword } from './git-cache.ts';

/** Set in git hooks, where they would point these commands at the user's own repository. */
const REPOSITORY_VARIABLES =
  'DIR WORK_TREE INDEX_FILE COMMON_DIR OBJECT_DIRECTORY ALTERNATE_OBJECT_DIRECTORIES NAMESPACE SHALLOW_FILE';

/** The directory that holds a commit's files, which is fetched if the cache does not have it. */
export async function checkOut(tools: ExternalTools & { from: 'git' }, base: string, host: Host) {
  const { commit = 'HEAD', path = '', update = false, origin } = tools;
  if (/^-|^$|\p{Cc}/u.test(tools.remote)) refuse(`loadGit: "${tools.remote}" is not a remote`, origin);
  // Beyond options, git would read these as a refspec or a pattern.
  if (/^[-+^]|^$|[\p{Cc} :*?[\\~]/u.test(commit))
    refuse(`loadGit: "${commit}" is not a branch, tag or commit`, origin);
  if (isAbsolute(path) || /^\.\.([\\/]|$)/.test(normalize(path))) {
    refuse(`loadGit: the path "${path}" leaves the repository`, origin);
  }

  const remote = /^[^/]+:/.test(tools.remote) ? tools.remote : resolve(base, tools.remote);
  const name = `git ${withoutPassword(remote)} at ${commit}`;
  const known = findEntry(host.env, remote, commit);
  const maxAge = update === true ? 0 : update === false ? Infinity : update;
  if (known && (known.id === commit || Math.abs(Date.now() - known.fetchedAt) < maxAge)) {
    return { root: known.directory, name };
  }
  try {
    return { root: (await fetchCommit(remote, commit, host)).directory, name };
  } catch (error) {
    const said = (error as { result?: { stderr?: string } }).result?.stderr?.trim().split('\n')[0];
    const hint = /^[\da-f]{4,39}$/.test(commit) ? '; a commit id must be given in full' : '';
    const message = withoutPassword(`cannot fetch ${name}: ${said || messageOf(error)}${hint}`);
    if (!known) refuse(message, origin);
    host.warn(`Using the copy in the cache, because Brood ${message}`);
    return { root: known.directory, name };
  }
}

async function fetchCommit(remote: string, commit: string, { env, command }: Host): Promise<GitCacheEntry> {
  const { capture } = await import('@brood/runner');
  const home = remoteDirectory(env, remote);
  mkdirSync(home, { recursive: true, mode: 0o700 });
  const work = mkdtempSync(join(home, 'fetching-'));
  const unset = Object.fromEntries(REPOSITORY_VARIABLES.split(' ').map((name) => [`GIT_${name}`, undefined]));
  return command(async (signal) => {
    const git = (...args: string[]) =>
      capture(['git', ...args], { cwd: work, env: { ...env, ...unset }, signal });
    try {
      await git('init', '--quiet', '--template=');
      await git('fetch', '--quiet', '--depth=1', '--no-tags', '--', remote, commit);
      await git(
        '-c',
        `core.hooksPath=${join(work, '.git/none')}`,
        'checkout',
        '--quiet',
        '--detach',
        'FETCH_HEAD',
      );
      const id = (await git('rev-parse', 'HEAD')).trim();
      rmSync(join(work, '.git'), { recursive: true });
      const entry = {
        remote: withoutPassword(remote),
        commit,
        id,
        fetchedAt: Date.now(),
        directory: join(home, id),
      };
      publish(work, entry.directory);
      saveEntry(env, entry);
      return entry;
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  });
}

function publish(work: string, directory: string): void {
  try {
    renameSync(work, directory);
  } catch (error) {
    // Another process got there first, with the same files.
    const stats = statOf(directory);
    if (!stats?.isDirectory() || !isOwn(stats)) throw error;
  }
}

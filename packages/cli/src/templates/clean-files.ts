import { existsSync, realpathSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { dirname, join, parse, posix } from 'node:path';
import picomatch from 'picomatch';
import type { RunOptions } from '../definition/surroundings.ts';
import { isWindows, slashedGlob } from '../freshness/glob.ts';
import { ancestorsOf, isInside } from '../loading/paths.ts';

/** The paths under `root` that git ignores. Git is asked, since a file that it tracks may match a pattern too. */
export async function ignoredByGit(
  root: string,
  options: Pick<RunOptions, 'env' | 'signal'>,
): Promise<string[]> {
  const { capture } = await import('@brood/runner');
  const git = (...args: string[]) =>
    capture(['git', '--no-optional-locks', ...args], { ...options, cwd: root });
  const lead = `!! ${(await git('rev-parse', '--show-prefix')).replace(/\n$/, '')}`;
  const status = await git(
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--ignored=matching',
    '--untracked-files=normal',
    '.',
  );
  return status
    .split('\0')
    .filter((line) => line.startsWith(lead) && line !== lead)
    .map((line) => line.slice(lead.length).replace(/\/$/, ''));
}

/** The paths under `root` that the globs match, or that are ignored. A link is a file, and is never followed. */
export async function findDoomed(
  root: string,
  globs: readonly string[],
  ignored: readonly string[],
): Promise<string[]> {
  const isIgnored = new Set(ignored);
  const holdsIgnored = new Set(ignored.flatMap((path) => ancestorsOf(dirname(path))));
  const wanted = globs.filter((glob) => !glob.startsWith('!')).map(tidy);
  const kept = globs.filter((glob) => glob.startsWith('!')).map((glob) => tidy(glob.slice(1)));
  const isWanted = picomatch(wanted, { nocase: isWindows });
  const isKept = picomatch(kept, { dot: true, nocase: isWindows });

  /** Gives the paths to remove below a directory, and whether that is all it holds. */
  async function visit(
    directory: string,
    matched: boolean,
    inIgnored: boolean,
  ): Promise<{ paths: string[]; all: boolean }> {
    const found = { paths: [] as string[], all: true };
    const entries = await readdir(join(root, directory), { withFileTypes: true });
    for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name))) {
      const path = posix.join(directory, entry.name);
      const isDirectory = entry.isDirectory();
      const matches = matched || isWanted(path);
      // As with `git clean`, another repository stays: it may hold work that is nowhere else.
      const ignores =
        (inIgnored || isIgnored.has(path)) && !(isDirectory && existsSync(join(root, path, '.git')));
      const goes = (matches || ignores) && !isKept(path);
      const mayDiffer = () =>
        matches
          ? mayMatchBelow(kept, path, true)
          : ignores || holdsIgnored.has(path) || mayMatchBelow(wanted, path, false);
      const enters = isDirectory && !isKept(path) && mayDiffer();
      const below = enters ? await visit(path, matches, ignores) : { paths: [], all: true };
      found.paths = found.paths.concat(goes && below.all ? [path] : below.paths);
      found.all &&= goes && below.all;
    }
    return found;
  }
  return (await visit('', false, false)).paths;
}

export async function remove(root: string, path: string): Promise<void> {
  const target = join(root, path);
  // A directory may have become a link since it was listed.
  if (!isInside(realpathSync(root), realpathSync(dirname(target))))
    throw new Error(`${path} has moved outside ${root}`);
  // On Windows a scanner or an indexer may hold a file for a moment.
  await rm(target, { recursive: true, force: true, maxRetries: isWindows ? 5 : 0 });
}

function tidy(glob: string): string {
  const tidied = posix.normalize(slashedGlob(glob)).replace(/\/$/, '');
  // On Windows `C:name` has a root, though it is not absolute.
  if (parse(glob).root !== '' || /(^|[/{,])\.\.($|[/},])/.test(tidied) || tidied === '.') {
    throw new Error(`clean() removes only what is inside the context directory, and "${glob}" is not`);
  }
  return tidied;
}

/** Whether any glob could match something below a directory, so that the others need not be read. */
function mayMatchBelow(globs: readonly string[], directory: string, dot: boolean): boolean {
  const names = directory.split('/');
  return globs.some((glob) => {
    // A slash inside braces or parentheses does not split the glob into levels.
    if (/[{(][^})]*\//.test(glob)) return true;
    const levels = glob.split('/');
    for (const [depth, name] of names.entries()) {
      const level = levels[depth];
      if (level === '**') return true;
      if (level === undefined || !picomatch.isMatch(name, level, { dot, nocase: isWindows })) return false;
    }
    return levels.length > names.length;
  });
}

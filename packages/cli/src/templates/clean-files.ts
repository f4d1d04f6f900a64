import { realpathSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { dirname, isAbsolute, join, posix } from 'node:path';
import picomatch from 'picomatch';
import { isInside } from '../loading/paths.ts';

/** The paths under `root` that the globs match. A link is a file like any other, and is never followed. */
export async function findDoomed(root: string, globs: readonly string[]): Promise<string[]> {
  const wanted = globs.filter((glob) => !glob.startsWith('!')).map(tidy);
  const kept = globs.filter((glob) => glob.startsWith('!')).map((glob) => tidy(glob.slice(1)));
  const isWanted = picomatch(wanted);
  const isKept = picomatch(kept, { dot: true });

  /** Gives the paths to remove below a directory, and whether that is all it holds. */
  async function visit(directory: string, doomed: boolean): Promise<{ paths: string[]; all: boolean }> {
    const found = { paths: [] as string[], all: true };
    const entries = await readdir(join(root, directory), { withFileTypes: true });
    for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name))) {
      const path = posix.join(directory, entry.name);
      const goes = (doomed || isWanted(path)) && !isKept(path);
      const enters = entry.isDirectory() && !isKept(path) && mayMatchBelow(goes ? kept : wanted, path, goes);
      const below = enters ? await visit(path, goes) : { paths: [], all: true };
      found.paths = found.paths.concat(goes && below.all ? [path] : below.paths);
      found.all &&= goes && below.all;
    }
    return found;
  }
  return (await visit('', false)).paths;
}

export async function remove(root: string, path: string): Promise<void> {
  const target = join(root, path);
  // A directory may have become a link since it was listed.
  if (!isInside(realpathSync(root), realpathSync(dirname(target))))
    throw new Error(`${path} has moved outside ${root}`);
  await rm(target, { recursive: true, force: true });
}

function tidy(glob: string): string {
  const tidied = posix.normalize(glob).replace(/\/$/, '');
  if (isAbsolute(glob) || /(^|[/{,])\.\.($|[/},])/.test(tidied) || tidied === '.') {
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
      if (level === undefined || !picomatch.isMatch(name, level, { dot })) return false;
    }
    return levels.length > names.length;
  });
}

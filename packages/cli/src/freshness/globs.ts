import { isAbsolute, posix, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { globSync } from 'tinyglobby';

/** A wildcard does not enter these. A glob that names one does. */
export const UNVISITED = ['.git', 'node_modules'];

const isNegated = (glob: string): boolean => glob.startsWith('!') && !glob.startsWith('!(');

export const positiveGlobs = (globs: readonly string[]): string[] => globs.filter((glob) => !isNegated(glob));

/** The files that globs match, relative to `directory` and sorted. A directory stands for all that is in it. */
export function findFiles(directory: string, globs: readonly string[]): string[] {
  const negated = globs.filter(isNegated);
  // Each is sought by itself, since a search starts from what its globs have in common.
  const found = positiveGlobs(globs).flatMap((glob) => {
    const ignore = UNVISITED.filter((name) => !glob.includes(name)).map((name) => `**/${name}/**`);
    return globSync([glob, ...negated], { cwd: directory, dot: true, ignore });
  });
  return [...new Set(found)].sort();
}

/** Tests absolute paths against globs that are relative to `directory`. */
export function matcherOf(directory: string, globs: readonly string[]): (path: string) => boolean {
  const anyOf = (some: readonly string[]) => {
    const tidied = some.map((glob) =>
      isAbsolute(glob) ? slashed(relative(directory, glob)) : posix.normalize(glob),
    );
    const expanded = tidied
      .map((glob) => glob.replace(/\/$/, ''))
      .flatMap((glob) => (glob === '.' ? '**' : [glob, `${glob}/**`]));
    return picomatch(expanded, { dot: true });
  };
  const isWanted = anyOf(positiveGlobs(globs));
  const isLeft = anyOf(globs.filter(isNegated).map((glob) => glob.slice(1)));
  return (path) => {
    const way = slashed(relative(directory, path));
    return isWanted(way) && !isLeft(way);
  };
}

/** The first glob that has none of these files to show. */
export function unmatchedGlob(
  directory: string,
  globs: readonly string[],
  files: ReadonlyMap<string, unknown>,
): string | undefined {
  return positiveGlobs(globs).find((glob) => {
    const matches = matcherOf(directory, [glob]);
    for (const path of files.keys()) if (matches(resolve(directory, path))) return false;
    return true;
  });
}

export const slashed = (path: string): string => path.replaceAll(sep, '/');

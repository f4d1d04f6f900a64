import { dirname, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import type { Environment } from '../definition/surroundings.ts';
import { findFiles, positiveGlobs, slashed, UNVISITED } from '../freshness/globs.ts';
import { ancestorsOf, isInside } from '../loading/paths.ts';
import { statOf } from '../modules/resolve.ts';
import { GitIgnore } from './git-ignore.ts';

/** Files that are watched together. All paths are absolute. */
export interface Subject {
  /** Directories that exist, below which its files are or may come to be. */
  readonly roots: readonly string[];
  /** Whether a path may be one of its files, or lead to one. */
  concerns(path: string): boolean;
  files(): string[];
}

/** Files that need not exist yet. */
export function fileSubject(files: readonly string[]): Subject {
  const onTheWay = new Set(files.flatMap(ancestorsOf));
  return {
    roots: files.map(existingParent),
    concerns: (path) => onTheWay.has(path),
    files: () => [...files],
  };
}

export function globSubject(directory: string, globs: readonly string[]): Subject {
  const parts = positiveGlobs(globs).map((glob) => {
    const { base, glob: rest } = picomatch.scan(glob, { unescape: true });
    // A slash inside braces or parentheses does not split the glob into levels.
    const levels = rest === '' || /[{(][^})]*\//.test(rest) ? [] : rest.split('/');
    const fixed = levels.slice(0, levels.includes('**') ? levels.indexOf('**') : undefined);
    const unvisited = UNVISITED.filter((name) => !glob.includes(name));
    return {
      base: resolve(directory, base),
      tests: fixed.map((level) => picomatch(level || '*', { dot: true })),
      unvisited,
    };
  });
  return {
    // From the context directory, so that a directory which is deleted and made again is still seen.
    roots: parts.map(({ base }) => (isInside(directory, base) ? directory : existingParent(base))),
    concerns: (path) =>
      parts.some(({ base, tests, unvisited }) => {
        if (isInside(path, base)) return true;
        const names = relative(base, path).split(sep);
        return (
          isInside(base, path) &&
          names.every((name, depth) => !unvisited.includes(name) && (tests[depth]?.(name) ?? true))
        );
      }),
    files: () => findFiles(directory, globs).map((path) => resolve(directory, path)),
  };
}

/** A directory, less what git ignores and what editors keep beside a file. */
export function directorySubject(directory: string, env: Environment): Subject {
  const git = new GitIgnore(directory, env);
  const isEditors = (path: string) => /(~|\/\.[^/]*\.sw[a-px]|\/\.#[^/]*|\/#[^/]*#)$/.test(slashed(path));
  return {
    roots: [directory],
    concerns: (path) =>
      isInside(path, directory) ||
      (isInside(directory, path) && !git.ignores(path, statOf(path)?.isDirectory() === true)),
    files: () => git.files().filter((path) => !isEditors(path)),
  };
}

function existingParent(path: string): string {
  return ancestorsOf(dirname(path)).find(statOf) ?? path;
}
